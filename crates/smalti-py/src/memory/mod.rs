//! NumPy arrays as images that the engine can read and write.

#[allow(unsafe_code, reason = "calls NumPy's C interface")]
pub mod array;
mod depth;
#[allow(unsafe_code, reason = "borrows NumPy's memory")]
mod direct;
mod form;

pub use array::Array;
pub use depth::Depth;
pub use direct::{Direct, Images, Work};
pub use form::{Form, tuple_text};
