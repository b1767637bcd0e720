//! GraphML witnesses.
//!
//! An invariant sits on a node, and only edges have lines. The edges that leave a loop's head
//! evaluate its guard.

use std::collections::HashMap;

use loopmint_syntax::{Loop, LoopKind, printable};
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::place::{Loops, Part, only};
use super::{Claims, WitnessError};
use crate::Holds;

/// GraphML itself nests four deep.
const NESTING: usize = 64;

#[derive(Default)]
struct Graph {
    /// A node's id and its invariant.
    invariants: Vec<(String, String)>,
    edges: Vec<Edge>,
    producer: String,
    is_violation: bool,
    has_graph: bool,
}

#[derive(Default)]
struct Edge {
    source: String,
    target: String,
    line: Option<u32>,
    /// The source text, without blanks.
    code: Option<String>,
    is_branch: bool,
    enters_loop_head: bool,
}

/// An element that is open.
enum Open {
    Node(String),
    Edge(Edge),
    Data { key: String, text: String },
    Other,
}

pub(super) fn read(witness: &str, loops: &Loops<'_>) -> Result<Claims, WitnessError> {
    let mut reader = Reader::from_str(witness);
    reader.config_mut().expand_empty_elements = true;
    let graph = parse(&mut reader).map_err(|cause| {
        let read = usize::try_from(reader.buffer_position()).unwrap_or(usize::MAX);
        let line = 1 + witness.bytes().take(read).filter(|&byte| byte == b'\n').count();
        let cause: String = cause.to_string().chars().take(300).collect();
        WitnessError::Malformed(format!("line {line}: {}", printable(&cause)))
    })?;
    if graph.is_violation {
        return Err(WitnessError::Violation);
    }

    let mut around: HashMap<&str, [Vec<&Edge>; 2]> =
        graph.invariants.iter().map(|(node, _)| (node.as_str(), Default::default())).collect();
    for edge in &graph.edges {
        for (side, node) in [&edge.target, &edge.source].into_iter().enumerate() {
            around.get_mut(node.as_str()).into_iter().for_each(|edges| edges[side].push(edge));
        }
    }
    let marks_heads = graph.edges.iter().any(|edge| edge.enters_loop_head);
    let places: HashMap<_, _> = (around.iter())
        .filter(|(_, [into, _])| !marks_heads || into.iter().any(|edge| edge.enters_loop_head))
        .filter_map(|(node, [into, out])| Some((*node, place(into, out, loops)?)))
        .collect();
    let claims =
        graph.invariants.iter().map(|(node, text)| (places.get(&**node).copied(), text.clone()));
    // Each node is one state of an automaton, and a run at the loop is in one of them.
    Ok(Claims { claims: claims.collect(), connective: "||", producer: graph.producer })
}

fn parse(reader: &mut Reader<&[u8]>) -> Result<Graph, Box<dyn std::error::Error>> {
    let (mut graph, mut open) = (Graph::default(), Vec::new());
    loop {
        let event = reader.read_event()?;
        match (event, open.last_mut()) {
            (Event::Start(element), _) => {
                if open.len() == NESTING {
                    return Err(format!("elements are nested over {NESTING} deep").into());
                }
                graph.has_graph |= element.local_name().as_ref() == "graph";
                open.push(begin(&element)?);
            }
            (Event::End(_), _) => match open.pop() {
                Some(Open::Edge(edge)) if edge.line.is_some() || edge.enters_loop_head => {
                    graph.edges.push(edge);
                }
                Some(Open::Data { key, text }) => graph.take(open.last_mut(), &key, text),
                _ => {}
            },
            (Event::Text(part), Some(Open::Data { text, .. })) => text.push_str(&part),
            (Event::CData(part), Some(Open::Data { text, .. })) => text.push_str(&part),
            // Only XML's own entities are known, so none can blow up or name a file.
            (Event::GeneralRef(name), Some(Open::Data { text, .. })) => {
                match (name.resolve_char_ref()?, resolve_predefined_entity(&name)) {
                    (Some(character), _) => text.push(character),
                    (_, Some(entity)) => text.push_str(entity),
                    _ => {
                        return Err(
                            format!("the entity &{}; is not one of XML's own", &*name).into()
                        );
                    }
                }
            }
            (Event::Eof, Some(_)) => return Err("it ends in the middle of an element".into()),
            (Event::Eof, None) if graph.has_graph => return Ok(graph),
            (Event::Eof, None) => return Err("it has no graph".into()),
            _ => {}
        }
    }
}

fn begin(element: &BytesStart<'_>) -> Result<Open, Box<dyn std::error::Error>> {
    let attribute = |name: &str| -> Result<String, Box<dyn std::error::Error>> {
        let found = element.try_get_attribute(name)?;
        let found = found.ok_or_else(|| format!("an element lacks the attribute `{name}`"))?;
        Ok(found.normalized_value(XmlVersion::Implicit1_0)?.into_owned())
    };
    Ok(match element.local_name().as_ref() {
        "node" => Open::Node(attribute("id")?),
        "edge" => {
            let (source, target) = (attribute("source")?, attribute("target")?);
            Open::Edge(Edge { source, target, ..Edge::default() })
        }
        "data" => Open::Data { key: attribute("key")?, text: String::new() },
        _ => Open::Other,
    })
}

impl Graph {
    fn take(&mut self, owner: Option<&mut Open>, key: &str, text: String) {
        match (owner, key) {
            // The id is copied for each invariant, so a huge one could blow up.
            (Some(Open::Node(id)), "invariant") if id.len() <= 256 => {
                self.invariants.push((id.clone(), text));
            }
            (Some(Open::Edge(edge)), "startline") => edge.line = text.trim().parse().ok(),
            (Some(Open::Edge(edge)), "control") => edge.is_branch = true,
            (Some(Open::Edge(edge)), "enterLoopHead") => {
                edge.enters_loop_head = text.trim() == "true"
            }
            (Some(Open::Edge(edge)), "sourcecode") => {
                edge.is_branch |= text.trim_start().starts_with('[');
                edge.code = Some(bare(&text));
            }
            (_, "producer") => self.producer = text,
            (_, "witness-type") => self.is_violation = text.trim() == "violation_witness",
            _ => {}
        }
    }
}

/// A condition without the blanks, brackets and negations that producers add or drop.
fn bare(code: &str) -> String {
    code.chars().filter(|c| !c.is_whitespace() && !"[]()!;".contains(*c)).take(1000).collect()
}

/// The loop of a node with these incoming and outgoing edges.
fn place(into: &[&Edge], out: &[&Edge], loops: &Loops<'_>) -> Option<(usize, Holds)> {
    if let Some(index) = only(out.iter().filter_map(|edge| guarded_by(edge, loops))) {
        return Some((index, Holds::LoopHead));
    }
    // Ultimate's head of a `do`, or of a loop without a real guard, is the start of its body.
    let starts = out.iter().flat_map(|edge| loops.at(Part::Body, edge.line.unwrap_or(0)));
    let comes_back = |it: &Loop| {
        let lines = || into.iter().filter_map(|edge| edge.line);
        match it.kind {
            LoopKind::Do => lines().any(|line| line == it.end_line),
            _ => is_endless(it) && lines().any(|line| line <= it.point),
        }
    };
    let mut starts: Vec<_> = starts.collect();
    starts.sort_by_key(|(index, _)| *index);
    starts.dedup_by_key(|(index, _)| *index);
    let index = only(starts.into_iter().filter(|(_, it)| comes_back(it)).map(|(index, _)| index))?;
    Some((index, Holds::BodyStart))
}

fn is_endless(it: &Loop) -> bool {
    it.guard.as_deref().is_none_or(|guard| matches!(guard, "1" | "true"))
}

/// The loop whose guard `edge` begins to evaluate.
fn guarded_by(edge: &Edge, loops: &Loops<'_>) -> Option<usize> {
    let line = edge.line?;
    let those = |test: &dyn Fn(&str) -> bool| {
        let matching = loops
            .at(Part::Guard, line)
            .filter(|(_, it)| test(&bare(it.guard.as_deref().unwrap_or("1"))));
        only(matching.map(|(index, _)| index))
    };
    let Some(code) = edge.code.as_deref().filter(|code| !code.is_empty()) else {
        return those(&|_| true);
    };
    // The text tells loops on one line apart, and a guard from a `for` loop's other clauses. A
    // branch is taken on trust, since producers rewrite conditions and expand macros.
    those(&|guard| guard == code)
        .or_else(|| those(&|guard| guard.contains(code)))
        .or_else(|| those(&|_| edge.is_branch))
}
