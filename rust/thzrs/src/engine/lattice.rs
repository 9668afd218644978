//! Which nodes are recorded, and what is kept of them.

use super::yee::Component;

/// `count` indices, `stride` apart.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Nodes {
    pub start: usize,
    pub stride: usize,
    pub count: usize,
}

impl Nodes {
    pub fn consecutive(start: usize, count: usize) -> Self {
        Self { start, stride: 1, count }
    }

    pub fn iter(self) -> impl Iterator<Item = usize> + Clone {
        (0..self.count).map(move |k| self.start + k * self.stride)
    }

    /// The number of the node at `index`, if there is one.
    pub fn find(self, index: usize) -> Option<usize> {
        let node = self.before(index);
        (node < self.count && self.start + node * self.stride == index).then_some(node)
    }

    /// How many of the nodes lie before `index`.
    #[inline(always)]
    pub fn before(self, index: usize) -> usize {
        index.saturating_sub(self.start).div_ceil(self.stride).min(self.count)
    }
}

/// What is kept of a lattice's values. Step `n` is the state after `n` updates.
#[derive(Debug, Clone)]
pub(crate) enum Sink {
    /// Every node, at each multiple of a number of steps.
    Every(usize),
    /// Every node, at these rising steps.
    At(Vec<usize>),
    /// The nodes' sum with these weights, at every step.
    Weighted(Vec<f64>),
    /// Each node's running DFT for each `ωΔt`, from the steps that are multiples of `every`.
    Dft { every: usize, omega_dt: Vec<f64> },
}

impl Sink {
    /// What must be recorded of each node by itself.
    pub fn of_each_node(&self) -> Self {
        if let Self::Weighted(_) = self { Self::Every(1) } else { self.clone() }
    }
}

/// Evenly spaced nodes of one component. Every monitor and receiver is made of these.
#[derive(Debug, Clone)]
pub(crate) struct Lattice {
    pub component: Component,
    pub rows: Nodes,
    pub columns: Nodes,
    /// Along z. A grid with no z has the one plane 0.
    pub planes: Nodes,
    pub sink: Sink,
}

impl Lattice {
    pub fn nodes(&self) -> usize {
        self.planes.count * self.rows.count * self.columns.count
    }

    /// The bytes that it holds after `steps` steps.
    pub fn bytes(&self, steps: f64) -> f64 {
        let nodes = self.planes.count as f64 * self.rows.count as f64 * self.columns.count as f64;
        8.0 * match &self.sink {
            Sink::Every(every) => nodes * steps / *every as f64,
            Sink::At(at) => nodes * at.len() as f64,
            Sink::Weighted(_) => steps,
            Sink::Dft { omega_dt, .. } => nodes * 2.0 * omega_dt.len() as f64,
        }
    }

    /// The values that it has gathered after `step` steps, apart from the sums of a DFT.
    pub fn values_after(&self, step: usize) -> usize {
        match &self.sink {
            Sink::Every(every) => self.nodes() * (step / every + 1),
            Sink::At(at) => self.nodes() * at.partition_point(|&wanted| wanted <= step),
            Sink::Weighted(_) => step + 1,
            Sink::Dft { .. } => 0,
        }
    }

    /// The real values in the running DFT at one depth, if it has one.
    pub fn dft_values(&self) -> usize {
        match &self.sink {
            Sink::Dft { omega_dt, .. } => {
                2 * omega_dt.len() * self.planes.count * self.columns.count
            }
            _ => 0,
        }
    }

    /// Adds to `kept` what it keeps of some samples of all its nodes.
    pub fn keep(&self, samples: Vec<f64>, kept: &mut Vec<f64>) {
        match &self.sink {
            Sink::Weighted(weights) => kept.extend(samples.chunks(self.nodes()).map(|nodes| {
                nodes.iter().zip(weights).map(|(node, weight)| node * weight).sum::<f64>()
            })),
            _ if kept.is_empty() => *kept = samples,
            Sink::At(steps) => {
                kept.reserve_exact(steps.len() * self.nodes() - kept.len());
                kept.extend(samples);
            }
            _ => kept.extend(samples),
        }
    }

    /// Whether it takes a sample at a step.
    pub fn wants(&self, step: usize) -> bool {
        match &self.sink {
            Sink::Every(every) | Sink::Dft { every, .. } => step.is_multiple_of(*every),
            Sink::At(at) => at.binary_search(&step).is_ok(),
            Sink::Weighted(_) => true,
        }
    }
}
