//! The one allocation that holds every field, pole and CPML value.

use std::marker::PhantomData;

use memmap2::MmapMut;

use super::simd::{Block, Real};
use crate::error::{Error, Result, bytes};

/// Zeroed, page-aligned memory. Pages that the wave never reaches are never touched.
pub(crate) struct Arena<T> {
    map: MmapMut,
    real: PhantomData<T>,
}

impl<T: Real> Arena<T> {
    pub fn new(blocks: usize) -> Result<Self> {
        let size = blocks * size_of::<Block<T>>();
        let map = MmapMut::map_anon(size).map_err(|_| {
            Error::TooLarge(format!(
                "The system refused {} for the grid. Use a larger dx, a smaller scene or single \
                 precision.",
                bytes(size as f64)
            ))
        })?;
        // A tile spans a hundred rows, each on pages of its own. The advice may be declined.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        Ok(Self { map, real: PhantomData })
    }

    pub fn values(&self) -> &[T] {
        bytemuck::cast_slice(&self.map)
    }

    pub fn blocks_mut(&mut self) -> &mut [Block<T>] {
        bytemuck::cast_slice_mut(&mut self.map)
    }
}
