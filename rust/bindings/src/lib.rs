//! `thzrs._native`: converts between Python values and the `thzrs` crate, and nothing more.

mod convert;
mod describe;
mod interrupt;
mod inversion;
mod optics;
mod output;
mod pulse;
mod ranks;
mod run;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::describe::{Inclusion, Monitor, Pulse, Simulation, Source};
    #[pymodule_export]
    use crate::inversion::{Inversion, Material, fit_pair};
    #[pymodule_export]
    use crate::optics::{normal_index, permittivity, transfer};
    #[pymodule_export]
    use crate::pulse::{gaussian_band, gaussian_covering, gaussian_delay, gaussian_field};
    #[pymodule_export]
    use crate::run::{Run, instruction_set, machine};

    #[pymodule_export]
    #[allow(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
