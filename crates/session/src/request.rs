//! The overrides that a command line or a test applies to a scene.

use diagnostics::Result;
use scene::{Assignment, Scene, Values};

/// Overrides of a scene's own values, applied in the order of the fields.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct Request {
    pub case: Option<String>,
    pub assignments: Vec<Assignment>,
    pub time: Option<f64>,
    pub size: Option<[u32; 2]>,
}

impl Request {
    pub fn values(&self, scene: &Scene) -> Result<Values> {
        let mut values = match &self.case {
            Some(case) => Values::of_case(scene, case)?,
            None => Values::new(scene),
        };
        for assignment in &self.assignments {
            values.assign(scene, assignment)?;
        }
        if let Some(time) = self.time {
            values.time = time;
        }
        Ok(values)
    }
}
