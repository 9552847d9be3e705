//! The 0-1 knapsack, by dynamic programming over the room.

/// A job at one instant.
#[derive(Clone, Copy)]
pub struct Item {
    /// The units that it holds.
    pub width: u32,
    /// What packing it gains.
    pub value: f64,
    /// The answer.
    pub is_packed: bool,
}

/// Which items the table's rows choose.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Choosing {
    Pack,
    TakeOut,
}

/// The table, kept between calls.
#[derive(Default)]
pub struct Knapsack {
    table: Vec<f32>,
    useful: Vec<usize>,
}

impl Knapsack {
    /// Packs the most value that fits in `room`, as far as single precision can tell, and returns it.
    pub fn pack(&mut self, items: &mut [Item], room: u32) -> f64 {
        self.useful.clear();
        let (mut width, mut largest) = (0, 0.0_f64);
        for (position, item) in items.iter_mut().enumerate() {
            item.is_packed = item.value > 0.0;
            if item.is_packed {
                self.useful.push(position);
                width += u64::from(item.width);
                largest = largest.max(item.value);
            }
        }
        if let Some(excess @ 1..) = width.checked_sub(room.into()) {
            // The table is as long as the room to fill or the excess to take out, whichever is less.
            let goal = if excess < room.into() { Choosing::TakeOut } else { Choosing::Pack };
            let length = excess.min(room.into()) as usize + 1;
            self.fill(items, length, goal, largest.recip());
            let mut at = length - 1;
            for (row, &position) in self.useful.iter().enumerate().rev() {
                let is_used = self.table[(row + 1) * length + at] > self.table[row * length + at];
                items[position].is_packed = is_used == (goal == Choosing::Pack);
                at = at.saturating_sub(usize::from(is_used) * items[position].width as usize);
            }
        }
        items.iter().map(|item| if item.is_packed { item.value } else { 0.0 }).sum()
    }

    /// Row i holds, for each width, the best gain from the first i items: by packing at most that width, or by
    /// taking out at least that width.
    fn fill(&mut self, items: &[Item], length: usize, goal: Choosing, scale: f64) {
        let size = (self.useful.len() + 1) * length;
        self.table.resize(size.max(self.table.len()), 0.0);
        let (start, before_start, scale) = match goal {
            Choosing::TakeOut => (f32::NEG_INFINITY, 0.0, -scale),
            Choosing::Pack => (0.0, f32::NEG_INFINITY, scale),
        };
        self.table[0] = 0.0;
        self.table[1..length].fill(start);
        let greater = |a: f32, b: f32| if a > b { a } else { b };
        for (row, &position) in self.useful.iter().enumerate() {
            let (last, next) = self.table[row * length..][..2 * length].split_at_mut(length);
            let (width, gain) = (
                length.min(items[position].width as usize),
                (items[position].value * scale) as f32,
            );
            for (next, &without) in next[..width].iter_mut().zip(&*last) {
                *next = greater(without, before_start + gain);
            }
            for ((next, &without), &rest) in
                next[width..].iter_mut().zip(&last[width..]).zip(&*last)
            {
                *next = greater(without, rest + gain);
            }
        }
    }
}
