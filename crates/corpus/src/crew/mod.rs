//! What the threads of a run share: the workers, the count of their progress, and the way to stop.

mod halt;
mod meter;
mod pool;

pub(crate) use halt::Halt;
pub(crate) use meter::Meter;
pub use meter::Status;
pub(crate) use pool::Pool;
