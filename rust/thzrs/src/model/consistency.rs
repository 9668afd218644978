//! Whether a simulation's parts go together.

use super::monitor::Monitor;
use super::scene::Scene;
use super::simulation::Simulation;
use super::source::{Source, SourceKind};
use crate::error::{Result, ensure, metres, positive};

pub(crate) fn check(simulation: &Simulation) -> Result<()> {
    let Simulation { dx, dt, duration, decay, pml_cells, .. } = *simulation;
    for (name, value) in [("dx", dx), ("dt", dt), ("duration", duration), ("decay", decay)] {
        value.map(|value| positive(name, value)).transpose()?;
    }
    ensure!(
        decay.is_none_or(|decay| decay < 1.0),
        "decay is the share of the energy that may be left. Give a number below 1, such as 1e-9."
    );
    ensure!(
        (4..=1000).contains(&pml_cells),
        "pml_cells is {pml_cells}. Give 4 to 1000 cells; 20 suits most scenes."
    );
    let kind = simulation.source.kind;
    ensure!(
        simulation.source.angle().is_none() || simulation.stack().ambient().is_lossless(),
        "A plane wave or a beam cannot start in a lossy ambient, or one with any pole. Use a \
         constant, lossless ambient, and make that material the first layer."
    );
    check_periods(simulation)?;
    let scattered = simulation.monitors.iter().filter_map(Monitor::area).any(|a| a.scattered);
    ensure!(
        !scattered || (simulation.scene().is_some() && matches!(kind, SourceKind::Plane { .. })),
        "Cross-sections and the scattered field need a plane wave on a Scene. Under another \
         source, subtract a run that has no inclusions."
    );
    let Some(scene) = simulation.scene() else {
        ensure!(
            matches!(kind, SourceKind::Plane { .. }),
            "A Stack has no width, so only a plane wave can light it. Put the stack in a Scene."
        );
        return Ok(());
    };
    ensure!(
        simulation.graded != Some(true),
        "Only a Stack can have graded cells. Leave graded out for a Scene."
    );
    ensure!(
        scene.z.is_some() || scene.inclusions.iter().all(|one| one.solid.extruded().is_some()),
        "The scene holds a 3-D shape, and has no z. Give it a range of z, or use a 2-D shape."
    );
    if let SourceKind::Dipole { position: [x, y, z], .. } = kind {
        ensure!(
            scene.z.is_some(),
            "A dipole is a point in three dimensions. Give the scene a range of z, or use a line \
             source."
        );
        let ranges = [scene.x, scene.y].into_iter().chain(scene.z);
        ensure!(
            ranges.zip([x, y, z]).all(|([low, high], at)| (low..=high).contains(&at)),
            "The dipole at ({}, {}, {}) is outside the scene. Move it, or widen the scene.",
            metres(x),
            metres(y),
            metres(z)
        );
        return Ok(());
    }
    if scene.z.is_none() {
        check_line_focus(&simulation.source)?;
    }
    if let SourceKind::Line { position: [x, y] } = kind {
        ensure!(
            (scene.x[0]..=scene.x[1]).contains(&x) && (scene.y[0]..=scene.y[1]).contains(&y),
            "The line source at ({}, {}) is outside the scene. Move it, or widen the scene.",
            metres(x),
            metres(y)
        );
        return Ok(());
    }
    let beam = matches!(kind, SourceKind::Beam { .. });
    ensure!(
        scene.y[0] < 0.0 || (beam && scene.window().is_some_and(|window| window.is_lossless())),
        "The scene starts at y = {}, which leaves no ambient for the wave to enter through. \
         Start it below 0. Under a beam it may also start inside a lossless first layer.",
        metres(scene.y[0])
    );
    ensure!(
        scene.included().all(|r| r.bounds[1][0] > scene.y[0] || r.medium == scene.entry()),
        "An inclusion touches the top of the scene, y = {}, where the wave enters. Start the \
         scene at a lower y.",
        metres(scene.y[0])
    );
    ensure!(
        scene.y[0] < 0.0 || simulation.tangential_at_entry().abs() < scene.entry().eps_inf().sqrt(),
        "The beam is past the critical angle of the layer in which the scene starts. Start the \
         scene below y = 0."
    );
    if simulation.source.receiver.is_some_and(|receiver| receiver.transmission) {
        ensure!(
            scene.stack.backing().is_lossless() && scene.ends_below(scene.lowest_feature(|_| true)),
            "A receiver in transmission needs a lossless backing, and a scene that reaches below \
             the last interface and every inclusion. Make the sample a layer, and extend the scene."
        );
    }
    if scattered { check_scatterers(simulation, scene) } else { Ok(()) }
}

fn check_line_focus(source: &Source) -> Result<()> {
    ensure!(
        source.z.or(source.receiver.and_then(|receiver| receiver.z)).is_none(),
        "The focus or aim of a beam or its receiver has a z, but in a 2-D scene the focus is a line \
         along z. Give it as (x, y), or for a round beam give the scene a range of z."
    );
    let taken = source.receiver.and_then(|receiver| receiver.polarization);
    ensure!(
        taken.is_none_or(|taken| taken == source.polarization),
        "A 2-D scene never turns one polarization into the other, so a crossed receiver would take \
         nothing. Give the scene a range of z."
    );
    Ok(())
}

/// What is scattered is known only where the bare layers are what comes in from both sides.
fn check_scatterers(simulation: &Simulation, scene: &Scene) -> Result<()> {
    let boxed = simulation.monitors.iter().any(Monitor::is_cross_sections);
    let bare = |region| scene.layers().all(|layer| layer.medium == region);
    for region in scene.included().filter(|region| !bare(region.medium)) {
        let [[left, right], [_, bottom], ends] = scene.touches(&region);
        let endless = scene.z.is_some() && ends.contains(&true);
        ensure!(
            !(left || right || (boxed && (bottom || endless))),
            "An inclusion touches an edge of the scene and carries on through it, so what it \
             scatters has no bound. Widen the scene, or make the inclusion a layer."
        );
    }
    ensure!(
        !boxed || scene.layers().all(|layer| layer.medium.is_lossless()),
        "In lossy layers a cross-section would depend on where it is measured. Use lossless \
         layers, or a field map of the scattered field."
    );
    Ok(())
}

/// Refuses what a periodic scene cannot do, and what needs one.
fn check_periods(simulation: &Simulation) -> Result<()> {
    let (scene, kind) = (simulation.scene(), simulation.source.kind);
    let plane = matches!(kind, SourceKind::Plane { .. });
    ensure!(
        !simulation.monitors.iter().any(Monitor::is_diffraction_orders)
            || (plane && scene.is_some_and(Scene::is_lattice)),
        "Diffraction orders need a plane wave on a scene that is periodic along x, and in 3-D along \
         z too. Make it so, or use cross-sections for a single object."
    );
    let Some(scene) = scene.filter(|scene| scene.periodic.contains(&true)) else { return Ok(()) };
    ensure!(
        scene.z.is_some() || !scene.periodic[2],
        "The scene is periodic along z, and has no range of z. Give it one, or make it periodic \
         along x alone."
    );
    ensure!(
        !matches!(kind, SourceKind::Beam { .. }),
        "A beam cannot light a periodic scene, which would repeat it. Use a plane wave, or draw as \
         many periods as the beam covers in a scene that is not periodic."
    );
    let angle = simulation.source.angle().unwrap_or(0.0);
    ensure!(
        !scene.periodic[0] || angle == 0.0,
        "A scene that is periodic along x can be lit only at normal incidence, and the angle is \
         {:.3}°. Set it to 0, or draw many periods of {} in a scene that is not periodic.",
        angle.to_degrees(),
        metres(scene.x[1] - scene.x[0])
    );
    ensure!(
        simulation.monitors.iter().filter_map(Monitor::area).all(|area| !area.scattered),
        "Cross-sections and the scattered field are those of a single object, and the scene is \
         periodic. Record its diffraction orders, or a field map of the whole field."
    );
    Ok(())
}
