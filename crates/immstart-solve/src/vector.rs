//! Loops that gain from the processor's vector instructions. They give the same bits without them.

/// Runs `task`, compiled for this processor. Only what is inlined into it is so compiled.
#[inline(always)]
pub fn vectorised<T>(task: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(task)
}

/// The position of the first of `counts` that is less than `limit`.
#[inline(always)]
pub fn first_below(counts: &[u32], limit: u32) -> Option<usize> {
    let has_none = |part: &&[u32; 16]| part.iter().fold(true, |all, &it| all & (it >= limit));
    let from = 16 * counts.as_chunks().0.iter().take_while(has_none).count();
    counts[from..].iter().position(|&it| it < limit).map(|further| from + further)
}
