//! A rival as one number, and the order of those from near to far.

use crate::predicates::side_rd::Image;

/// The leading half of the bits of a rival's squared distance, above its slot or its entry among the images.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Key(pub(super) u64);

impl Key {
    /// Marks an entry among the images. No slot is this high.
    pub(super) const IMAGE: u32 = 1 << 31;
    const LOW_HALF: u64 = u32::MAX as u64;

    #[inline(always)]
    pub(super) fn new(square: f64, index: u32) -> Self {
        Self(square.to_bits() & !Self::LOW_HALF | u64::from(index))
    }

    #[inline(always)]
    pub(super) fn rival(self, images: &[(u32, Image)]) -> (usize, Image) {
        let (slot, image) = match self.0 as u32 {
            slot @ ..Self::IMAGE => (slot, Image::HOME),
            entry => images[(entry - Self::IMAGE) as usize],
        };
        (slot as usize, image)
    }

    /// The largest squared distance that has the same leading bits.
    #[inline(always)]
    pub(super) fn ceiling(self) -> f64 {
        f64::from_bits(self.0 | Self::LOW_HALF)
    }
}

/// Puts the nearest keys first, unless there are too few for that to pay. Up to 64 are sorted by their leading bits alone, and each is
/// placed by counting the smaller ones, which has no branch to mispredict.
#[inline(always)]
pub(super) fn sort(keys: &mut [Key]) {
    #[inline(always)]
    fn by_counting<const N: usize>(keys: &mut [Key]) {
        let (mut given, mut leading, mut places) = ([Key(0); N], [0; N], [0_u32; N]);
        for (at, &key) in (0..N).zip(&*keys) {
            (given[at], leading[at]) = (key, (key.0 >> 32) as i32 & -(N as i32) | at as i32);
        }
        for &other in &leading[..keys.len()] {
            for at in 0..N {
                places[at] += u32::from(other < leading[at]);
            }
        }
        for at in 0..keys.len() {
            keys[places[at] as usize] = given[at];
        }
    }
    match keys.len() {
        ..=3 => {}
        4..=16 => by_counting::<16>(keys),
        17..=32 => by_counting::<32>(keys),
        33..=64 => by_counting::<64>(keys),
        _ => keys.sort_unstable(),
    }
}
