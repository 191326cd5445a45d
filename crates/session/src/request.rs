//! Overrides that a command line or a test applies to a scene's own settings.

use diagnostics::Result;
use scene::{Assignment, Scene, Values};

/// Overrides for a scene's settings. They are applied in the order of the fields.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct Request {
    pub case: Option<String>,
    pub assignments: Vec<Assignment>,
    pub time: Option<f64>,
    pub size: Option<[u32; 2]>,
}

impl Request {
    /// Returns the scene's values with the case, the assignments and the time applied.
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
