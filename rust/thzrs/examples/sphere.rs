//! Finds what a small ball of tumour scatters and absorbs, in three dimensions.

use thzrs::{GaussianPulse, Inclusion, Medium, Monitor, Options, Recording, Scene};
use thzrs::{Simulation, Source, Stack};

const THZ: f64 = 1e12;
const PS: f64 = 1e-12;
const UM: f64 = 1e-6;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let tumour =
        Medium::new(3.0)?.pole(55.1, 10.0 * PS)?.pole(20.04, 0.6 * PS)?.pole(4.97, 0.09 * PS)?;
    let (span, radius) = ([-60.0 * UM, 60.0 * UM], 50.0 * UM);
    let ball = Inclusion::sphere(tumour, [0.0; 3], radius)?;
    let scene = Scene::new(Stack::default(), span, span)?.z(span)?.inclusion(ball);
    let wave = Source::plane_wave(GaussianPulse::covering(0.5 * THZ, 2.0 * THZ)?, 0.0)?;
    let frequencies = [0.5, 1.0, 1.5, 2.0];
    let monitor = Monitor::cross_sections(&frequencies.map(|f| f * THZ), &[])?;

    let simulation = Simulation::new(scene, wave).dx(4.0 * UM).monitor(monitor);
    let output = simulation.run(&Options::default())?;

    output.warnings.iter().for_each(|warning| eprintln!("note: {warning}"));
    let [Recording::CrossSections(found)] = &output.recordings[..] else {
        return Err("no cross-sections".into());
    };
    let shadow = std::f64::consts::PI * radius * radius;
    println!("f (THz)   scattering   absorption   (as shares of the ball's shadow)");
    for (k, frequency) in frequencies.iter().enumerate() {
        let [scattered, absorbed] = [found.scattering[k], found.absorption[k]].map(|a| a / shadow);
        println!("{frequency:7.1}   {scattered:10.3}   {absorbed:10.3}");
    }
    Ok(())
}
