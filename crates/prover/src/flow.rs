//! Facts about the graph's shape: an order of its blocks, its cutpoints, and what is live.

use std::collections::BTreeSet;

use crate::ir::{BlockId, Exit, Instr, Program, Role, VarId};

pub struct Flow {
    /// Blocks at which every cycle is cut: the starts of loop bodies, and targets of `goto` loops.
    pub is_cut: Vec<bool>,
    /// A topological rank once the edges into cutpoints are removed; `None` if unreachable.
    pub rank: Vec<Option<usize>>,
    /// The variables that may still affect a branch, a probe or memory, at the start of each block.
    pub live: Vec<BTreeSet<VarId>>,
    /// For each instruction, whether it can affect any of those.
    pub needed: Vec<Vec<bool>>,
}

impl Flow {
    pub fn new(program: &Program, roles: &[Role]) -> Self {
        let roots: Vec<BlockId> =
            [0].into_iter().chain(program.functions.iter().map(|it| it.entry)).collect();
        let mut is_cut = vec![false; program.blocks.len()];
        let reachable = postorder(program, &roots, &mut is_cut.clone());
        let mut rank = vec![None; program.blocks.len()];
        reachable.iter().for_each(|&block| rank[block] = Some(0));
        for point in program.points.iter().filter(|point| rank[point.block].is_some()) {
            is_cut[point.block] = true;
        }
        // The first search cuts the remaining cycles; the second orders the graph without them.
        for _ in 0..2 {
            let cuts = (0..is_cut.len()).filter(|&block| is_cut[block]);
            let starts: Vec<BlockId> = roots.iter().copied().chain(cuts).collect();
            for (index, block) in
                postorder(program, &starts, &mut is_cut).into_iter().rev().enumerate()
            {
                rank[block] = Some(index);
            }
        }
        let mut flow = Self {
            is_cut,
            rank,
            live: vec![BTreeSet::new(); program.blocks.len()],
            needed: program.blocks.iter().map(|block| vec![false; block.instrs.len()]).collect(),
        };
        let statics: Vec<VarId> =
            (0..program.variables.len()).filter(|&var| program.variables[var].is_static).collect();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &block in &reachable {
                changed |= flow.update(program, roles, &statics, block);
            }
        }
        flow
    }

    fn update(
        &mut self,
        program: &Program,
        roles: &[Role],
        statics: &[VarId],
        id: BlockId,
    ) -> bool {
        let block = &program.blocks[id];
        let mut live: BTreeSet<VarId> =
            block.successors().iter().flat_map(|&next| &self.live[next]).copied().collect();
        match (&block.exit, block.function) {
            (Exit::Branch(condition, ..), _) => {
                condition.variables(&mut |var| _ = live.insert(var))
            }
            (Exit::Return, Some(function)) => {
                live.extend(statics.iter().chain(&program.functions[function].result))
            }
            _ => {}
        }
        for (index, (instr, _)) in block.instrs.iter().enumerate().rev() {
            let is_read = instr.target().is_some_and(|var| live.remove(&var));
            let needed = match instr {
                Instr::Assign(..) | Instr::Clear(_) | Instr::Havoc(_) | Instr::Input(..) => is_read,
                Instr::Require(_) | Instr::Protect(..) => false,
                Instr::Probe(id, _) => roles[*id] != Role::Ignored,
                _ => true,
            };
            self.needed[id][index] = needed;
            if needed {
                instr
                    .operands()
                    .iter()
                    .for_each(|operand| operand.variables(&mut |var| _ = live.insert(var)));
            }
            if matches!(instr, Instr::Call { .. }) {
                live.extend(statics);
            }
        }
        let changed = live != self.live[id];
        self.live[id] = live;
        changed
    }
}

/// A depth-first search that does not enter cutpoints, and makes one of each back edge's target.
fn postorder(program: &Program, starts: &[BlockId], is_cut: &mut [bool]) -> Vec<BlockId> {
    let (mut seen, mut open) = (vec![false; is_cut.len()], vec![false; is_cut.len()]);
    let mut order = Vec::new();
    for &start in starts {
        if std::mem::replace(&mut seen[start], true) {
            continue;
        }
        let mut stack = vec![(start, program.blocks[start].successors())];
        open[start] = true;
        while let Some((block, rest)) = stack.last_mut() {
            match rest.pop() {
                Some(next) if open[next] => is_cut[next] = true,
                Some(next) if seen[next] || is_cut[next] => {}
                Some(next) => {
                    (seen[next], open[next]) = (true, true);
                    stack.push((next, program.blocks[next].successors()));
                }
                None => {
                    open[*block] = false;
                    order.push(*block);
                    stack.pop();
                }
            }
        }
    }
    order
}

/// For each block, whether some path leads from it back to it.
pub fn on_cycles(program: &Program) -> Vec<bool> {
    let count = program.blocks.len();
    let mut predecessors = vec![Vec::new(); count];
    for (id, block) in program.blocks.iter().enumerate() {
        block.successors().into_iter().for_each(|next| predecessors[next].push(id));
    }
    // Kosaraju's algorithm: backwards from each block in reverse postorder lies its component.
    let order = postorder(program, &Vec::from_iter(0..count), &mut vec![false; count]);
    let mut component = vec![None; count];
    for root in order.into_iter().rev() {
        let mut open = vec![root];
        while let Some(block) = open.pop() {
            if component[block].is_none() {
                component[block] = Some(root);
                open.extend(&predecessors[block]);
            }
        }
    }
    let is_inside = |id: BlockId| predecessors[id].iter().any(|it| component[*it] == component[id]);
    (0..count).map(is_inside).collect()
}
