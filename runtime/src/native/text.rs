//! Strings as all four controllers keep them: inline, with a fixed capacity.

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use super::{Address, Ref};

/// What the bytes of a program's strings mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum TextEncoding {
    Latin1,
    Utf8,
}

impl TextEncoding {
    pub fn decode(self, bytes: &[u8]) -> String {
        match self {
            Self::Latin1 => bytes.iter().copied().map(char::from).collect(),
            Self::Utf8 => String::from_utf8_lossy(bytes).into_owned(),
        }
    }

    /// A character that the encoding lacks becomes a question mark.
    pub fn encode(self, text: &str) -> Vec<u8> {
        match self {
            Self::Latin1 => text.chars().map(|c| u8::try_from(c).unwrap_or(b'?')).collect(),
            Self::Utf8 => text.into(),
        }
    }
}

/// A length in four bytes, then `N` bytes of which those past the length are zero. Equal strings have equal bytes.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Zeroable)]
#[repr(C)]
pub struct Text<const N: usize> {
    length: [u8; 4],
    bytes: [u8; N],
}

// SAFETY: it is two arrays of bytes, so it has no padding and any bits are valid.
unsafe impl<const N: usize> Pod for Text<N> {}

impl<const N: usize> Text<N> {
    pub const EMPTY: Self = Self { length: [0; 4], bytes: [0; N] };

    /// `None` if the bytes do not fit.
    #[inline]
    pub fn new(bytes: &[u8]) -> Option<Self> {
        let mut text = Self::EMPTY;
        text.push(bytes).then_some(text)
    }

    pub fn truncated(bytes: &[u8]) -> Self {
        Self::new(&bytes[..bytes.len().min(N)]).unwrap_or(Self::EMPTY)
    }

    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes[..self.len()]
    }

    #[inline]
    pub fn len(&self) -> usize {
        (u32::from_ne_bytes(self.length) as usize).min(N)
    }

    pub fn is_empty(&self) -> bool {
        self.length == [0; 4]
    }

    /// Appends the bytes if all of them fit, and says whether they did.
    #[inline]
    pub fn push(&mut self, bytes: &[u8]) -> bool {
        let (start, end) = (self.len(), self.len() + bytes.len());
        if end <= N {
            self.bytes[start..end].copy_from_slice(bytes);
            self.length = (end as u32).to_ne_bytes();
        }
        end <= N
    }
}

/// These work on the text where it lies. A copy of bytes that were just written one by one makes the processor wait.
impl<const N: usize> Ref<Text<N>> {
    #[inline]
    pub fn length(self) -> usize {
        (self.address().get::<u32>() as usize).min(N)
    }

    fn bytes(self) -> Address {
        self.address().offset(size_of::<u32>())
    }

    /// As [`Text::push`]. The two may be the same text.
    #[inline]
    pub fn push(self, tail: Self) -> bool {
        let (start, more) = (self.length(), tail.length());
        if start + more <= N {
            self.bytes().offset(start).copy_from(tail.bytes(), more);
            self.address().set((start + more) as u32);
        }
        start + more <= N
    }

    /// Sets it to as many of the bytes as fit.
    #[inline]
    pub fn set_bytes(self, bytes: &[u8]) {
        self.set(Text::EMPTY);
        self.bytes().array(N).copy_from(bytes);
        self.address().set(bytes.len().min(N) as u32);
    }
}

impl<const N: usize> Default for Text<N> {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl<const N: usize> std::fmt::Debug for Text<N> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "\"{}\"", self.as_bytes().escape_ascii())
    }
}
