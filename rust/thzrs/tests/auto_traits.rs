//! Programs rely on the traits that the compiler gives a type, and a new field can take them away.

use std::panic::catch_unwind;

use thzrs::{GaussianPulse, Options, Simulation, Source, Stack};

#[test]
fn a_run_can_be_sent_to_a_thread_and_guarded_against_panics() -> Result<(), thzrs::Error> {
    let wave = Source::plane_wave(GaussianPulse::covering(0.5e12, 2e12)?, 0.0)?;
    let (simulation, options) = (Simulation::new(Stack::default(), wave), Options::default());
    let guarded = move || catch_unwind(|| simulation.run(&options).is_ok()).ok();
    assert_eq!(std::thread::spawn(guarded).join().ok(), Some(Some(true)));
    Ok(())
}
