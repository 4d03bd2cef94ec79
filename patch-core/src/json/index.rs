//! The index of a JSON text, by which `raw.rs` steps over a value in constant time.
//!
//! The index is a list of *extents*, in the order in which their values begin. Each list and object
//! has an extent, and so has each key and value of an object. A scalar in a list has none and is found
//! by reading the text, so that a long list of numbers takes no memory.

use alloc::vec::Vec;

/// Where one key or value is.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    /// Its first byte, counted from the bracket that opens the list or object around it. So the extents
    /// inside a value stay true when the value is copied to another text.
    pub(super) start: usize,
    pub(super) bytes: usize,
    /// How many extents belong to what is inside it, at any depth.
    pub(super) inner: usize,
    /// For a key: whether it has a backslash.
    pub(super) has_escapes: bool,
}

/// A list or an object whose closing bracket has not been reached yet.
#[derive(Clone, Copy, Default)]
struct Unclosed {
    /// The position of its extent.
    extent: usize,
    /// The offset of its opening bracket in the whole text.
    offset: usize,
    is_object: bool,
}

/// Makes the index of a text, from calls for its parts in order. An `offset` is where the part begins
/// in the whole text.
pub(super) struct Indexer {
    pub(super) extents: Vec<Extent>,
    /// The innermost open list or object, and the stack of those around it.
    parent: Unclosed,
    ancestors: Vec<Unclosed>,
}

impl Indexer {
    /// An indexer with room for an ordinary text of this length.
    pub(super) fn new(bytes: usize) -> Self {
        let extents = Vec::with_capacity(usize::min(bytes / 4, 512));
        Self { extents, parent: Unclosed::default(), ancestors: Vec::new() }
    }

    /// Indexes text that is known to be JSON, in one pass.
    pub(super) fn scan(text: &str) -> Vec<Extent> {
        let (mut index, bytes, mut offset) = (Self::new(text.len()), text.as_bytes(), 0);
        while let Some(&byte) = bytes.get(offset) {
            match byte {
                b'[' | b'{' => index.open(offset, byte == b'{'),
                b']' | b'}' => index.close(offset),
                _ if is_gap(byte) => {}
                _ => {
                    let (length, has_escapes) = measure_scalar(&bytes[offset..]);
                    index.scalar(offset, length, has_escapes);
                    // A colon or a comma mostly follows, and is passed over at once.
                    offset += length;
                    offset += usize::from(matches!(bytes.get(offset), Some(b',' | b':')));
                    continue;
                }
            }
            offset += 1;
        }
        index.extents
    }

    /// Begins a list or an object. Its length is filled in by [`close`](Self::close).
    #[inline]
    pub(super) fn open(&mut self, offset: usize, is_object: bool) {
        let own = Unclosed { extent: self.extents.len(), offset, is_object };
        self.push(offset, 0, 0, false);
        self.ancestors.push(core::mem::replace(&mut self.parent, own));
    }

    /// Ends the innermost list or object, whose closing bracket is at `offset`.
    #[inline]
    pub(super) fn close(&mut self, offset: usize) {
        let (count, Unclosed { extent, offset: start, .. }) = (self.extents.len(), self.parent);
        if let Some(own) = self.extents.get_mut(extent) {
            (own.bytes, own.inner) = (offset - start + 1, count - extent - 1);
        }
        self.parent = self.ancestors.pop().unwrap_or_default();
    }

    /// Adds a key or a scalar.
    #[inline]
    pub(super) fn scalar(&mut self, offset: usize, bytes: usize, has_escapes: bool) {
        if self.parent.is_object {
            self.push(offset, bytes, 0, has_escapes);
        }
    }

    /// Adds a whole list or object from another text, with the extents `inside` it.
    #[cfg(feature = "json-patch")]
    pub(super) fn copy(&mut self, offset: usize, bytes: usize, inside: &[Extent]) {
        self.push(offset, bytes, inside.len(), false);
        self.extents.extend_from_slice(inside);
    }

    #[inline]
    fn push(&mut self, offset: usize, bytes: usize, inner: usize, has_escapes: bool) {
        self.extents.push(Extent { start: offset - self.parent.offset, bytes, inner, has_escapes });
    }
}

/// Whether `byte` stands between two keys or values.
pub(super) fn is_gap(byte: u8) -> bool {
    matches!(byte, b',' | b':' | ..=b' ')
}

/// The length of the scalar that `bytes` begin with, and whether it is a string with a backslash.
#[inline]
pub(super) fn measure_scalar(bytes: &[u8]) -> (usize, bool) {
    if bytes.first() != Some(&b'"') {
        let ends = |byte: &u8| is_gap(*byte) || matches!(byte, b']' | b'}');
        return (bytes.iter().position(ends).unwrap_or(bytes.len()), false);
    }
    let (mut offset, mut has_escapes) = (1, false);
    loop {
        offset += plain_prefix(bytes.get(offset..).unwrap_or_default());
        match bytes.get(offset) {
            Some(b'"') => return (offset + 1, has_escapes),
            Some(b'\\') => (offset, has_escapes) = (offset + 2, true),
            Some(_) => offset += 1,
            None => return (bytes.len(), has_escapes),
        }
    }
}

/// How many bytes at the start of `bytes` are surely neither a quote nor a backslash. It looks at
/// eight bytes at a time, and leaves the last few to its caller. The `memchr` crate is slower here,
/// because most strings are keys of a few letters.
#[inline]
fn plain_prefix(bytes: &[u8]) -> usize {
    const ONES: u64 = u64::MAX / 0xff;
    // Subtracting 1 from each byte sets the top bit of those that were 0. A borrow can mark a later
    // byte falsely, but never an earlier one, and only the first mark is used.
    let zero_bytes = |word: u64| word.wrapping_sub(ONES) & !word & (ONES << 7);
    let mut length = 0;
    while let Some(chunk) = bytes[length..].first_chunk() {
        let word = u64::from_le_bytes(*chunk);
        let marks = zero_bytes(word ^ (ONES * 0x22)) | zero_bytes(word ^ (ONES * 0x5c));
        if marks != 0 {
            return length + marks.trailing_zeros() as usize / 8;
        }
        length += 8;
    }
    length
}
