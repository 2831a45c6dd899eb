//! The adaptive Huffman tree of the LZH codec. Encoder and decoder update it in step, so every
//! tie-break here is part of the format.

/// When the root weighs this much, all weights are halved.
const MAX_WEIGHT: u32 = 0x8000;

#[derive(Clone, Copy)]
enum Content {
    Symbol(usize),
    /// The slot for bit 0. The one for bit 1 follows it.
    Children(usize),
}

pub(super) struct AdaptiveTree {
    /// By rising weight, so the root is last.
    slots: Vec<(u32, Content)>,
    parent_of_slot: Vec<usize>,
    slot_of_symbol: Vec<usize>,
}

impl AdaptiveTree {
    pub fn new(symbols: usize) -> Self {
        let mut tree = Self {
            slots: (0..symbols).map(|symbol| (1, Content::Symbol(symbol))).collect(),
            parent_of_slot: vec![0; 2 * symbols - 1],
            slot_of_symbol: vec![0; symbols],
        };
        tree.join_leaves();
        tree
    }

    pub fn read(&mut self, mut next_bit: impl FnMut() -> usize) -> usize {
        let mut slot = self.root();
        loop {
            match self.slots[slot].1 {
                Content::Children(first) => slot = first + next_bit(),
                Content::Symbol(symbol) => {
                    self.count(symbol);
                    return symbol;
                }
            }
        }
    }

    /// The symbol's present code, and its length in bits.
    pub fn write(&mut self, symbol: usize) -> (usize, usize) {
        let mut code = 0;
        let mut len = 0;
        let mut slot = self.slot_of_symbol[symbol];
        while slot != self.root() {
            code |= (slot % 2) << len;
            len += 1;
            slot = self.parent_of_slot[slot];
        }
        self.count(symbol);
        (code, len)
    }

    fn root(&self) -> usize {
        self.parent_of_slot.len() - 1
    }

    fn count(&mut self, symbol: usize) {
        if self.slots[self.root()].0 == MAX_WEIGHT {
            self.slots.retain(|(_, content)| matches!(content, Content::Symbol(_)));
            self.slots.iter_mut().for_each(|(weight, _)| *weight = weight.div_ceil(2));
            self.join_leaves();
        }
        let mut slot = self.slot_of_symbol[symbol];
        loop {
            // Trading places with the last slot of the same weight keeps the order.
            let weight = self.slots[slot].0;
            let last = slot + self.slots[slot + 1..].iter().take_while(|s| s.0 == weight).count();
            self.slots.swap(slot, last);
            self.slots[last].0 += 1;
            self.relink(slot);
            self.relink(last);
            if last == self.root() {
                return;
            }
            slot = self.parent_of_slot[last];
        }
    }

    /// Builds the inner nodes over `slots`, which holds only the leaves.
    fn join_leaves(&mut self) {
        for first in (0..self.root()).step_by(2) {
            let weight = self.slots[first].0 + self.slots[first + 1].0;
            let place = self.slots.partition_point(|slot| slot.0 <= weight);
            self.slots.insert(place, (weight, Content::Children(first)));
        }
        (0..self.slots.len()).for_each(|slot| self.relink(slot));
    }

    fn relink(&mut self, slot: usize) {
        match self.slots[slot].1 {
            Content::Symbol(symbol) => self.slot_of_symbol[symbol] = slot,
            Content::Children(first) => self.parent_of_slot[first..first + 2].fill(slot),
        }
    }
}
