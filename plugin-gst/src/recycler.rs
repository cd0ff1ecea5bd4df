//! Buffers of any size whose memory is used again.
//!
//! Touching fresh pages costs several times as much as reading a cached frame. A
//! `gst::BufferPool` has one fixed size, and aborts the process when memory runs out.

use std::sync::{Arc, Mutex, Weak};

type Shelf = Mutex<Vec<Vec<u8>>>;

/// More than this many idle allocations are left over from a burst.
const KEPT: usize = 4;

#[derive(Clone, Default)]
pub struct Recycler(Arc<Shelf>);

impl Recycler {
    /// A vector that may hold an earlier frame's bytes.
    pub fn take(&self) -> Vec<u8> {
        self.0.lock().unwrap().pop().unwrap_or_default()
    }

    /// A buffer that hands `bytes` back when it is dropped.
    pub fn wrap(&self, bytes: Vec<u8>) -> gst::Buffer {
        let shelf = Arc::downgrade(&self.0);
        gst::Buffer::from_mut_slice(Lent { bytes, shelf })
    }

    pub fn clear(&self) {
        self.0.lock().unwrap().clear();
    }
}

struct Lent {
    bytes: Vec<u8>,
    shelf: Weak<Shelf>,
}

impl AsMut<[u8]> for Lent {
    fn as_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }
}

impl Drop for Lent {
    fn drop(&mut self) {
        if let Some(shelf) = self.shelf.upgrade()
            && let Ok(mut shelf) = shelf.lock()
            && shelf.len() < KEPT
        {
            shelf.push(std::mem::take(&mut self.bytes));
        }
    }
}
