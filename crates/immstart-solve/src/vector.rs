//! Loops that gain from the processor's vector instructions. They give the same bits without them.

/// Runs `task`, compiled for this processor. Only what is inlined into it is so compiled.
#[inline(always)]
pub fn vectorised<T>(task: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(task)
}

/// Replaces each of `values` by what `change` makes of it and of its entry in `inputs`.
#[inline(always)]
pub fn update<I>(
    values: &mut [f64],
    inputs: impl Iterator<Item = I>,
    change: impl Fn(f64, I) -> f64,
) {
    vectorised(
        #[inline(always)]
        || {
            for (value, input) in values.iter_mut().zip(inputs) {
                *value = change(*value, input);
            }
        },
    );
}

/// The position of the first of `counts` that is less than `limit`.
#[inline(always)]
pub fn first_below(counts: &[u32], limit: u32) -> Option<usize> {
    let has_none = |part: &&[u32; 16]| part.iter().fold(true, |all, &it| all & (it >= limit));
    let from = 16 * counts.as_chunks().0.iter().take_while(has_none).count();
    counts[from..].iter().position(|&it| it < limit).map(|further| from + further)
}
