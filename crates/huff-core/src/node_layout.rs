//! The ways in which games store the links of a dictionary.

use crate::nodes::Link;

/// How the two bytes of a dictionary's link are stored.
///
/// A link has a value byte, and a flag byte that says whether the value is a decoded byte or the
/// number of a node. The default is id's layout: the value comes first, and flag 1 marks a node.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct NodeLayout {
    flag_first: bool,
    reversed_flag: bool,
}

impl NodeLayout {
    /// Sets whether the flag byte stands before the value byte.
    #[must_use]
    pub fn flag_first(self, flag_first: bool) -> Self {
        Self { flag_first, ..self }
    }

    /// Sets whether flag 1 marks a byte and flag 0 a node, which is the reverse of id's layout.
    #[must_use]
    pub fn reversed_flag(self, reversed_flag: bool) -> Self {
        Self { reversed_flag, ..self }
    }

    /// Turns a stored link into the number that id's layout has for it, without checking it.
    pub(crate) fn read_link(self, [first, second]: [u8; 2]) -> u16 {
        let (value, flag) = if self.flag_first { (second, first) } else { (first, second) };
        u16::from_le_bytes([value, flag ^ u8::from(self.reversed_flag)])
    }

    /// The two bytes that store `link`.
    pub(crate) fn write_link(self, link: Link) -> [u8; 2] {
        let (value, is_node) = match link {
            Link::Leaf(byte) => (byte as u8, false),
            Link::Node(node) => (node as u8, true),
        };
        let flag = u8::from(is_node != self.reversed_flag);
        if self.flag_first { [flag, value] } else { [value, flag] }
    }
}
