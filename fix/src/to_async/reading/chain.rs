//! The shapes of an expression that gives an old future.

use super::{Unit, arguments};
use ra_ap_syntax::ast::{self, Expr, HasGenericArgs};
use ra_ap_syntax::{AstNode, SyntaxNode};

const DIVERGING: &[&str] = &["panic", "todo", "unimplemented", "unreachable"];

/// A first future, and the sequential combinators that are called on it.
#[derive(Clone)]
pub(in crate::to_async) struct Chain {
    /// The expression of the first future.
    pub(in crate::to_async) first: Expr,
    pub(in crate::to_async) head: Head,
    pub(in crate::to_async) steps: Vec<Step>,
}

#[derive(Clone)]
pub(in crate::to_async) enum Head {
    /// A future, or something that becomes one, for which there is no rule.
    Leaf,
    /// With its argument, and the types that its turbofish gives.
    Ready(Ready, Expr, String),
    /// tokio's `spawn`, whose result stands for `Ok(())`.
    Spawn,
    Lazy(ast::ClosureExpr),
    /// `for_each`, or `fold` if it has a first state.
    Each {
        stream: Expr,
        state: Option<Expr>,
        callback: Expr,
    },
    Loop {
        state: Expr,
        closure: ast::ClosureExpr,
    },
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::to_async) enum Ready {
    Ok,
    Err,
    Result,
}

#[derive(Clone)]
pub(in crate::to_async) struct Step {
    pub(in crate::to_async) kind: Kind,
    pub(in crate::to_async) call: ast::MethodCallExpr,
    /// `from_err` has none.
    pub(in crate::to_async) callback: Option<Expr>,
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::to_async) enum Kind {
    AndThen,
    Map,
    Inspect,
    MapErr,
    FromErr,
    OrElse,
    Then,
}

/// What a closure or a branch ends in.
pub(in crate::to_async) enum Tail {
    Chain(Chain),
    Block(ast::StmtList),
    If(Expr, Expr, Expr),
    Match(Expr, Vec<ast::MatchArm>),
    /// It gives no value.
    Diverges,
}

impl Kind {
    fn of(api: &str) -> Option<Self> {
        Some(match api.strip_prefix("futures01::Future::")? {
            "and_then" => Self::AndThen,
            "map" => Self::Map,
            "inspect" => Self::Inspect,
            "map_err" => Self::MapErr,
            "from_err" => Self::FromErr,
            "or_else" => Self::OrElse,
            "then" => Self::Then,
            _ => return None,
        })
    }

    /// Whether the errors of all earlier steps come to it.
    pub(in crate::to_async) fn takes_errors(self) -> bool {
        matches!(self, Self::MapErr | Self::FromErr | Self::OrElse | Self::Then)
    }

    /// Whether its callback gives a future.
    pub(in crate::to_async) fn gives_future(self) -> bool {
        matches!(self, Self::AndThen | Self::OrElse | Self::Then)
    }
}

/// Whether the old item is one of the combinators that do one thing after another.
pub(crate) fn is_sequential(api: &str) -> bool {
    Kind::of(api).is_some()
}

impl Step {
    pub(in crate::to_async) fn of(unit: &Unit, node: &SyntaxNode) -> Option<Self> {
        let call = ast::MethodCallExpr::cast(node.clone())?;
        let kind = Kind::of(unit.api(call.name_ref()))?;
        Some(Self { kind, callback: arguments(&call).pop(), call })
    }

    pub(in crate::to_async) fn closure(&self) -> Option<ast::ClosureExpr> {
        ast::ClosureExpr::cast(self.callback.as_ref()?.syntax().clone())
    }
}

/// What is in `expr`, if that only changes a future's type: brackets, a box, `Either` or `into_future`.
fn wrapped(unit: &Unit, expr: &Expr) -> Option<Expr> {
    let api = unit.api_called(expr);
    match expr {
        Expr::ParenExpr(it) => it.expr(),
        Expr::CastExpr(it) => it.expr(),
        Expr::MethodCallExpr(it) if api == "futures01::IntoFuture::into_future" => it.receiver(),
        Expr::CallExpr(it) => {
            let is_box = it.expr().is_some_and(|it| it.to_string() == "Box::new");
            arguments(it).pop().filter(|_| is_box || api.starts_with("futures01::future::Either"))
        }
        _ => None,
    }
}

pub(in crate::to_async) fn is_wrapper(unit: &Unit, node: &SyntaxNode) -> bool {
    Expr::cast(node.clone()).is_some_and(|it| wrapped(unit, &it).is_some())
}

/// `expr` without its wrappers.
pub(in crate::to_async) fn peeled(unit: &Unit, expr: Expr) -> Expr {
    wrapped(unit, &expr).map_or(expr, |inner| peeled(unit, inner))
}

impl Chain {
    pub(in crate::to_async) fn of(unit: &Unit, expr: Expr) -> Self {
        let (mut first, mut steps) = (peeled(unit, expr), Vec::new());
        while let Some((receiver, step)) =
            Step::of(unit, first.syntax()).and_then(|it| Some((it.call.receiver()?, it)))
        {
            first = peeled(unit, receiver);
            steps.insert(0, step);
        }
        Self { head: Head::of(unit, &first).unwrap_or(Head::Leaf), first, steps }
    }

    /// What it is given to call later.
    pub(in crate::to_async) fn callbacks(&self) -> impl Iterator<Item = Expr> {
        self.head
            .callback()
            .into_iter()
            .chain(self.steps.iter().filter_map(|it| it.callback.clone()))
    }

    pub(in crate::to_async) fn closures(&self) -> impl Iterator<Item = ast::ClosureExpr> {
        self.callbacks().filter_map(|it| ast::ClosureExpr::cast(it.syntax().clone()))
    }
}

impl Head {
    pub(in crate::to_async) fn of(unit: &Unit, expr: &Expr) -> Option<Self> {
        let (name, given, path) = match expr {
            Expr::MethodCallExpr(call) => {
                let (stream, mut given) = (call.receiver()?, arguments(call));
                let is_loop = matches!(
                    unit.api(call.name_ref()),
                    "futures01::Stream::for_each" | "futures01::Stream::fold"
                );
                return is_loop.then_some(Self::Each {
                    stream,
                    callback: given.pop()?,
                    state: given.pop(),
                });
            }
            Expr::CallExpr(call) => {
                let Expr::PathExpr(path) = call.expr()? else { return None };
                (unit.api_called(expr), arguments(call), path.path()?)
            }
            _ => return None,
        };
        let last = path.segment()?;
        let types = last.generic_arg_list().map(|it| it.to_string()).unwrap_or_default();
        let plain = last.name_ref().filter(|_| path.qualifier().is_none()).map(|it| it.to_string());
        let name =
            name.strip_prefix("futures01::").map_or(name, |it| it.trim_start_matches("future::"));
        Some(
            match (
                plain.as_deref().filter(|_| name.is_empty()).unwrap_or(name),
                &given[..],
                name.is_empty(),
            ) {
                ("ok" | "finished", [it], false) | ("Ok", [it], true) => {
                    Self::Ready(Ready::Ok, it.clone(), types)
                }
                ("err" | "failed", [it], false) | ("Err", [it], true) => {
                    Self::Ready(Ready::Err, it.clone(), types)
                }
                ("result" | "done", [it], false) if types.is_empty() => {
                    Self::Ready(Ready::Result, it.clone(), types)
                }
                ("lazy" | "hyper012::rt::lazy", [Expr::ClosureExpr(it)], false) => {
                    Self::Lazy(it.clone())
                }
                ("loop_fn", [state, Expr::ClosureExpr(it)], false) => {
                    Self::Loop { state: state.clone(), closure: it.clone() }
                }
                ("tokio01::spawn" | "tokio01::executor::spawn", [_], false) => Self::Spawn,
                _ => return None,
            },
        )
    }

    pub(in crate::to_async) fn callback(&self) -> Option<Expr> {
        match self {
            Self::Lazy(closure) | Self::Loop { closure, .. } => Some(closure.clone().into()),
            Self::Each { callback, .. } => Some(callback.clone()),
            _ => None,
        }
    }

    /// What is evaluated when it is made, in order. `first` is its whole expression.
    pub(in crate::to_async) fn parts(&self, first: &Expr) -> Vec<Expr> {
        match self {
            Self::Leaf | Self::Spawn => vec![first.clone()],
            Self::Ready(_, value, _) | Self::Loop { state: value, .. } => vec![value.clone()],
            Self::Lazy(_) => Vec::new(),
            Self::Each { stream, state, .. } => {
                [stream].into_iter().chain(state).cloned().collect()
            }
        }
    }

    pub(in crate::to_async) fn is_loop(&self) -> bool {
        matches!(self, Self::Each { .. } | Self::Loop { .. })
    }
}

impl Tail {
    pub(in crate::to_async) fn of(unit: &Unit, expr: Expr) -> Self {
        let expr = peeled(unit, expr);
        Self::branching(&expr).unwrap_or_else(|| Self::Chain(Chain::of(unit, expr)))
    }

    /// Any but a chain.
    pub(in crate::to_async) fn branching(expr: &Expr) -> Option<Self> {
        match expr {
            Expr::BlockExpr(it) if it.modifier().is_none() => Some(Self::Block(it.stmt_list()?)),
            Expr::IfExpr(it) => {
                let otherwise = Expr::cast(it.else_branch()?.syntax().clone())?;
                Some(Self::If(it.condition()?, it.then_branch()?.into(), otherwise))
            }
            Expr::MatchExpr(it) => {
                Some(Self::Match(it.expr()?, it.match_arm_list()?.arms().collect()))
            }
            Expr::ReturnExpr(_) => Some(Self::Diverges),
            Expr::MacroExpr(it) => {
                let name = it.macro_call()?.path()?.segment()?.to_string();
                DIVERGING.contains(&&*name).then_some(Self::Diverges)
            }
            _ => None,
        }
    }

    /// Each branch, with the node whose patterns bind names for it.
    pub(in crate::to_async) fn branches(&self) -> Vec<(Option<SyntaxNode>, Expr)> {
        match self {
            Self::If(condition, then, otherwise) => {
                let binds = matches!(condition, Expr::LetExpr(_));
                let pattern =
                    condition.syntax().children().find(|it| binds && ast::Pat::can_cast(it.kind()));
                vec![(pattern, then.clone()), (None, otherwise.clone())]
            }
            Self::Match(_, arms) => arms
                .iter()
                .filter_map(|it| Some((Some(it.pat()?.syntax().clone()), it.expr()?)))
                .collect(),
            _ => Vec::new(),
        }
    }
}
