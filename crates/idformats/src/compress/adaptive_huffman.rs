//! The adaptive Huffman tree of the LZH codec.
//!
//! The tree is not stored. The encoder and the decoder start with the same tree, and update it in
//! the same way after each symbol. So every tie-break in this module is part of the format.

/// When the root weighs this much, all weights are halved.
const MAX_WEIGHT: u32 = 0x8000;

/// Up to a word of bits, of which the highest is written first.
#[derive(Clone, Copy)]
pub(super) struct Code {
    pub bits: usize,
    pub len: usize,
}

#[derive(Clone, Copy)]
struct Node {
    /// How often the symbols below this node have occurred.
    weight: u32,
    content: Content,
}

#[derive(Clone, Copy)]
enum Content {
    Symbol(usize),
    /// The slot of the child for bit 0, which is even. The child for bit 1 is in the next slot.
    Children(usize),
}

/// A Huffman tree that gives shorter codes to symbols as they occur more often.
pub(super) struct AdaptiveTree {
    /// The nodes by rising weight, so the root is last. A node's index here is called its slot.
    nodes: Vec<Node>,
    parent_of_slot: Vec<usize>,
    slot_of_symbol: Vec<usize>,
}

impl AdaptiveTree {
    /// Builds the first tree, in which each symbol has weight 1.
    pub fn new(symbol_count: usize) -> Self {
        let leaves =
            (0..symbol_count).map(|symbol| Node { weight: 1, content: Content::Symbol(symbol) });
        let mut tree = Self {
            nodes: leaves.collect(),
            parent_of_slot: vec![0; 2 * symbol_count - 1],
            slot_of_symbol: vec![0; symbol_count],
        };
        tree.build_inner_nodes();
        tree
    }

    /// Reads one symbol with the bits from `next_bit`, and updates the tree.
    pub fn decode_symbol(&mut self, mut next_bit: impl FnMut() -> usize) -> usize {
        let mut slot = self.root_slot();
        loop {
            match self.nodes[slot].content {
                Content::Children(first_child) => slot = first_child + next_bit(),
                Content::Symbol(symbol) => {
                    self.count_occurrence(symbol);
                    return symbol;
                }
            }
        }
    }

    /// Gives the code that `symbol` has now, and then updates the tree.
    pub fn encode_symbol(&mut self, symbol: usize) -> Code {
        let mut code = Code { bits: 0, len: 0 };
        let mut slot = self.slot_of_symbol[symbol];
        while slot != self.root_slot() {
            code.bits |= (slot % 2) << code.len;
            code.len += 1;
            slot = self.parent_of_slot[slot];
        }
        self.count_occurrence(symbol);
        code
    }

    fn root_slot(&self) -> usize {
        self.parent_of_slot.len() - 1
    }

    /// Adds 1 to the weight of `symbol`, and of each node above it.
    fn count_occurrence(&mut self, symbol: usize) {
        if self.nodes[self.root_slot()].weight == MAX_WEIGHT {
            self.halve_weights();
        }

        let mut slot = self.slot_of_symbol[symbol];
        loop {
            // The node trades places with the last one of its weight, so that the nodes are still
            // in order when it has grown.
            let new_slot = self.last_slot_of_equal_weight(slot);
            self.nodes.swap(slot, new_slot);
            self.nodes[new_slot].weight += 1;
            self.record_slot(slot);
            self.record_slot(new_slot);

            if new_slot == self.root_slot() {
                return;
            }
            slot = self.parent_of_slot[new_slot];
        }
    }

    fn last_slot_of_equal_weight(&self, slot: usize) -> usize {
        let weight = self.nodes[slot].weight;
        slot + self.nodes[slot + 1..].iter().take_while(|node| node.weight == weight).count()
    }

    /// Halves the weight of each symbol, and builds the tree anew.
    fn halve_weights(&mut self) {
        self.nodes.retain(|node| matches!(node.content, Content::Symbol(_)));
        for leaf in &mut self.nodes {
            leaf.weight = leaf.weight.div_ceil(2);
        }
        self.build_inner_nodes();
    }

    /// Gives each pair of slots a parent. At the start, `nodes` must hold only the leaves.
    fn build_inner_nodes(&mut self) {
        for first_child in (0..self.root_slot()).step_by(2) {
            let weight = self.nodes[first_child].weight + self.nodes[first_child + 1].weight;
            let slot = self.nodes.partition_point(|node| node.weight <= weight);
            self.nodes.insert(slot, Node { weight, content: Content::Children(first_child) });
        }
        for slot in 0..self.nodes.len() {
            self.record_slot(slot);
        }
    }

    /// Updates the two indexes for a node that has moved into `slot`.
    fn record_slot(&mut self, slot: usize) {
        match self.nodes[slot].content {
            Content::Symbol(symbol) => self.slot_of_symbol[symbol] = slot,
            Content::Children(first_child) => {
                self.parent_of_slot[first_child..first_child + 2].fill(slot);
            }
        }
    }
}
