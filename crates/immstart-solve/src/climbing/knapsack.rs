//! The 0-1 knapsack, by dynamic programming over the room.

use crate::vector::vectorised;

/// Rows are a multiple of this long, so that each takes whole vector steps.
const LANES: usize = 8;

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
        let (width, largest) = self.pack_all(items);
        if let Some(excess @ 1..) = width.checked_sub(room.into()) {
            // The table is as long as the room to fill or the excess to take out, whichever is less.
            let goal = if excess < room.into() { Choosing::TakeOut } else { Choosing::Pack };
            let length = excess.min(room.into()) as usize + 1;
            let stride = length.next_multiple_of(LANES);
            vectorised(
                #[inline(always)]
                || self.fill(items, stride, goal, largest.recip()),
            );
            let (rows, mut at) = (&self.table[stride..], length - 1);
            for (row, &position) in self.useful.iter().enumerate().rev() {
                let is_used = rows[(row + 1) * stride + at] > rows[row * stride + at];
                items[position].is_packed = is_used == (goal == Choosing::Pack);
                at = at.saturating_sub(usize::from(is_used) * items[position].width as usize);
            }
        }
        items.iter().map(|item| f64::from(item.is_packed) * item.value).sum()
    }

    /// Packs and lists every item that has a value. Returns their width, and the largest value.
    fn pack_all(&mut self, items: &mut [Item]) -> (u64, f64) {
        self.useful.resize(items.len(), 0);
        let (useful, mut count, mut width, mut largest) = (&mut self.useful[..], 0, 0, 0);
        // Many values are 0, so a branch on that would be mispredicted. Positive floats sort as their bits do.
        for (position, item) in items.iter_mut().enumerate() {
            let has_value = item.value > 0.0;
            (item.is_packed, useful[count]) = (has_value, position);
            count += usize::from(has_value);
            width += u64::from(has_value) * u64::from(item.width);
            largest = largest.max(item.value.to_bits().cast_signed());
        }
        self.useful.truncate(count);
        (width, f64::from_bits(largest.cast_unsigned()))
    }

    /// After one spare row, row i holds for each width the best gain from the first i items: by packing at most that
    /// width, or by taking out at least that width.
    #[inline(always)]
    fn fill(&mut self, items: &[Item], stride: usize, goal: Choosing, scale: f64) {
        let size = (self.useful.len() + 2) * stride;
        self.table.resize(size.max(self.table.len()), 0.0);
        let (start, before_start, scale) = match goal {
            Choosing::TakeOut => (f32::NEG_INFINITY, 0.0, -scale),
            Choosing::Pack => (0.0, f32::NEG_INFINITY, scale),
        };
        self.table[stride..2 * stride].fill(start);
        self.table[stride] = 0.0;
        for (row, &position) in self.useful.iter().enumerate() {
            let (earlier, next) = self.table[row * stride..][..3 * stride].split_at_mut(2 * stride);
            let Item { width, value, .. } = items[position];
            let (width, gain) = (stride.min(width as usize), (value * scale) as f32);
            // The first entries of the shifted row lie in the one before, and are not used.
            let [last, shifted] =
                [stride, stride - width].map(|from| earlier[from..].as_chunks::<LANES>().0);
            let steps = next.as_chunks_mut::<LANES>().0.iter_mut().zip(last.iter().zip(shifted));
            for (step, (next, (without, rest))) in steps.enumerate() {
                let (unused, without, rest) =
                    (width as i32 - (step * LANES) as i32, *without, *rest);
                *next = std::array::from_fn(|lane| {
                    let with = gain
                        + std::hint::select_unpredictable(
                            (lane as i32) < unused,
                            before_start,
                            rest[lane],
                        );
                    if without[lane] > with { without[lane] } else { with }
                });
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::climbing::scramble;

    #[test]
    fn it_packs_the_best_of_all_sets() {
        let mut knapsack = Knapsack::default();
        for seed in 0..300 {
            let roll = |nth: u64, sides: u64| (scramble(seed << 8 | nth) % sides) as u32;
            let item = |nth| Item {
                width: 1 + roll(nth, 30),
                value: roll(nth + 100, 20).into(),
                is_packed: false,
            };
            let (mut items, room) = (Vec::from_iter((0..8).map(item)), roll(200, 130));
            let sums = |is_in: &dyn Fn(usize) -> bool, items: &[Item]| {
                let chosen = items.iter().enumerate().filter(|it| is_in(it.0));
                chosen.fold((0, 0.0), |sum, (_, it)| (sum.0 + it.width, sum.1 + it.value))
            };
            let sets = (0..256).map(|set| sums(&|nth| set >> nth & 1 == 1, &items));
            let best = sets.filter(|set| set.0 <= room).map(|set| set.1).fold(0.0, f64::max);
            assert_eq!(knapsack.pack(&mut items, room), best, "seed {seed}");
            assert!(sums(&|nth| items[nth].is_packed, &items).0 <= room, "seed {seed}");
        }
    }
}
