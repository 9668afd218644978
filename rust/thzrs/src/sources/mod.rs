//! From a source to the tables that drive the grid, and to the receivers that go with it.

mod alignment;
mod beam;
mod beam_face;
mod beam_mode;
mod coarse_face;
mod currents;
mod dispatch;
mod edge_wave;
mod excitation;
mod gaussian_beam;
mod line_focus;
mod past_critical;
mod pickup;
mod plane_wave;
mod round_focus;
mod setup;
mod tfsf_sides;
mod tfsf_top;
mod waveform;

pub(crate) use coarse_face::CoarseFace;
pub(crate) use dispatch::{bytes, clipped, clipped_maps, footprint, warnings};
pub(crate) use excitation::{Detector, Excitation};
pub(crate) use pickup::FADE;
pub(crate) use setup::{Edition, Setup};
pub(crate) use tfsf_sides::TfsfSide;
pub(crate) use waveform::{Emitter, Instant, Waveform};
