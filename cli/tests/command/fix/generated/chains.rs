//! Writes old functions at random, from every form for which `fix async` has a rule.
//!
//! Every future has the item `Item` and the error `Fault`. There are few names, so they shadow each other.

use super::scope::{Kind, Scope};

const TYPES: &str = "::<Item, Fault>";
const IMPL: &str = "impl Future<Item = Item, Error = Fault>";
const MOST_DEPTH: u32 = 2;

pub(super) struct Generator {
    random: fastrand::Rng,
    seed: u64,
    last_id: u32,
    depth: u32,
    /// The functions that the case calls.
    helpers: String,
}

impl Generator {
    /// The function `caseSEED`, after those that it calls.
    pub(super) fn case(seed: u64) -> String {
        let mut this = Self {
            random: fastrand::Rng::with_seed(seed),
            seed,
            last_id: 0,
            depth: 0,
            helpers: String::new(),
        };
        let case = this.function(&format!("case{seed}"));
        this.helpers + &case
    }

    fn id(&mut self) -> u32 {
        self.last_id += 1;
        self.last_id
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.random.u32(..count) == 0
    }

    fn name(&mut self) -> &'static str {
        ["a", "b", "c", "d"][self.random.usize(..4)]
    }

    fn function(&mut self, name: &str) -> String {
        let mut scope = Scope::default();
        scope.declare("a", Kind::Owned);
        let (before, chain) = (self.statements(&mut scope), self.chain(&mut scope));
        let (returns, last) = match self.random.u32(..8) {
            0 => ("Alias".into(), format!("Box::new({chain})")),
            1 => (
                format!("Box<{} + Send>", IMPL.replace("impl", "dyn")),
                format!("Box::new({chain})"),
            ),
            2 => (
                IMPL.into(),
                format!("let future = {chain};\neffect({}, 0);\nfuture.map(changed)", self.id()),
            ),
            _ => (IMPL.into(), chain),
        };
        format!("fn {name}(a: Item) -> {returns} {{\n{before}{last}\n}}\n\n")
    }

    /// A number, which may use up a variable or make a temporary.
    fn value(&mut self, scope: &mut Scope) -> String {
        match (
            scope.any(&mut self.random, &[Kind::Owned, Kind::Borrowed, Kind::Number]),
            self.random.u32(..10),
        ) {
            (_, 0) => format!("item({}, 0).get()", self.id()),
            (Some((name, Kind::Owned)), way @ 1..=3) => {
                scope.forget(&name);
                if way == 1 { format!("eat({name})") } else { format!("{name}.take()") }
            }
            (Some((name, Kind::Number)), _) => name,
            (Some((name, _)), _) => format!("{name}.get()"),
            (None, _) => "1".into(),
        }
    }

    /// Such as `leaf(7, a.get())`.
    fn call(&mut self, function: &str, scope: &mut Scope) -> String {
        format!("{function}({}, {})", self.id(), self.value(scope))
    }

    fn statements(&mut self, scope: &mut Scope) -> String {
        let count = self.random.u32(..3);
        let statement = |_| match (self.random.u32(..7), self.name()) {
            (0 | 1, name) => {
                let made = self.call("item", scope);
                scope.declare(name, Kind::Owned);
                format!("let {name} = {made};\n")
            }
            (2, _) => {
                let made = self.call("effect", scope);
                scope.declare("n", Kind::Number);
                format!("let mut n = {made};\n")
            }
            (3, _) if scope.any(&mut self.random, &[Kind::Number]).is_some() => "n += 1;\n".into(),
            (4, _) => format!("if flag({}) {{ {}; }}\n", self.id(), self.call("effect", scope)),
            _ => format!("{};\n", self.call("effect", scope)),
        };
        (0..count).map(statement).collect()
    }

    fn chain(&mut self, scope: &mut Scope) -> String {
        let mut chain = self.head(scope);
        for _ in 0..self.random.u32(u32::from(self.depth == 0)..4 - self.depth.min(MOST_DEPTH)) {
            chain += &self.step(scope);
        }
        chain
    }

    fn head(&mut self, scope: &mut Scope) -> String {
        let forms = if self.depth < MOST_DEPTH { 16 } else { 11 };
        match self.random.u32(..forms) {
            0 => format!("ok{TYPES}({})", self.call("item", scope)),
            1 if self.one_in(3) => format!("err{TYPES}({})", self.call("fault", scope)),
            2 => format!("result({})", self.call("attempt", scope)),
            3 => format!("{}.into_future()", self.call("attempt", scope)),
            4 => format!("{}.from_err::<Fault>()", self.call("low", scope)),
            11 => format!("lazy({})", self.closure(scope, Some(Kind::Owned), 0, Self::future)),
            12 => {
                // A finished loop keeps its closure until an `and_then`, so only then may it hold anything.
                let (stream, holds) = (self.call("items", scope), self.random.bool());
                let body = self.closure(scope, holds.then_some(Kind::Borrowed), 1, Self::unit);
                let (method, made) = if holds { ("and_then", "leaf") } else { ("map", "item") };
                format!("{stream}.for_each({body}).{method}(|()| {made}({}, 1))", self.id())
            }
            13 => {
                let (stream, first) = (self.call("items", scope), self.call("item", scope));
                format!("{stream}.fold({first}, {})", self.closure(scope, None, 2, Self::future))
            }
            14 => format!("loop_fn((0, {}), {})", self.call("item", scope), self.turn(scope)),
            15 => self.helper(scope),
            _ => self.call("leaf", scope),
        }
    }

    /// A call of a new function, which nothing else calls.
    fn helper(&mut self, scope: &mut Scope) -> String {
        let (name, given) =
            (format!("helper{1}_{0}", self.id(), self.seed), self.call("item", scope));
        self.depth += 1;
        let helper = self.function(&name);
        (self.depth, self.helpers) = (self.depth - 1, helper + &self.helpers);
        format!("{name}({given})")
    }

    fn step(&mut self, scope: &mut Scope) -> String {
        let owned = Some(Kind::Owned);
        match self.random.u32(..15) {
            0 | 1 => format!(
                ".map({})",
                self.closure(scope, owned, 1, |this, it| this.plain("item", it))
            ),
            2 | 3 => format!(
                ".map_err({})",
                self.closure(scope, owned, 1, |this, it| this.plain("fault", it))
            ),
            4 => format!(".or_else({})", self.closure(scope, owned, 1, Self::future)),
            5 => format!(".then({})", self.on_result(scope)),
            6 => [".and_then(next_of)", ".map(changed)", ".from_err::<Fault>()"]
                [self.random.usize(..3)]
            .into(),
            7 if self.random.bool() => format!(".and_then(callback({}))", self.id()),
            7 => format!(".inspect(|it| {{ effect({}, it.get()); }})", self.id()),
            8 => {
                let join = self.closure(scope, owned, 1, |this, it| {
                    format!("({}, {})", this.call("leaf", it), this.call("leaf", it))
                });
                format!(
                    ".and_then({join}).and_then(|(a, {})| leaf({}, a.get()))",
                    ["_", "b"][self.random.usize(..2)],
                    self.id()
                )
            }
            9 => {
                let body = |this: &mut Self, it: &mut Scope| {
                    format!("{}.from_err()", this.call("low", it))
                };
                format!(".and_then({})", self.closure(scope, owned, 1, body))
            }
            // With nothing to drop, it is awaited at once.
            10 if self.depth == 0 => {
                format!(".and_then(|b| {{ eat(b); {} }})", self.helper(&mut Scope::default()))
            }
            _ => format!(".and_then({})", self.closure(scope, owned, 1, Self::future)),
        }
    }

    fn closure(
        &mut self,
        outer: &mut Scope,
        captures: Option<Kind>,
        parameters: usize,
        last: impl FnOnce(&mut Self, &mut Scope) -> String,
    ) -> String {
        let (mut scope, first) =
            (outer.captured(&mut self.random, captures), self.random.usize(..4));
        let mut parameter = |nth: usize| {
            let name = if self.one_in(5) { "_" } else { ["a", "b", "c", "d"][(first + nth) % 4] };
            (name != "_").then(|| scope.declare(name, Kind::Owned));
            name
        };
        let names = Vec::from_iter((0..parameters).map(&mut parameter)).join(", ");
        format!("move |{names}| {}", self.block(&mut scope, last))
    }

    fn block(
        &mut self,
        scope: &mut Scope,
        last: impl FnOnce(&mut Self, &mut Scope) -> String,
    ) -> String {
        self.depth += 1;
        let (before, last) = (self.statements(scope), last(self, scope));
        self.depth -= 1;
        if before.is_empty() && !last.contains(";\n") {
            last
        } else {
            format!("{{\n{before}{last}\n}}")
        }
    }

    fn plain(&mut self, function: &str, scope: &mut Scope) -> String {
        let exit = self.one_in(5).then(|| {
            format!(
                "if flag({}) {{ return {}; }};\n",
                self.id(),
                self.call(function, &mut scope.clone())
            )
        });
        exit.unwrap_or_default() + &self.call(function, scope)
    }

    /// What a closure gives for a future.
    fn future(&mut self, scope: &mut Scope) -> String {
        let flag = format!("flag({})", self.id());
        match self.random.u32(..if self.depth <= MOST_DEPTH { 12 } else { 4 }) {
            0 => self.call("attempt", scope),
            1 => format!(
                "if {flag} {{ return Ok({}); }};\n{}",
                self.call("item", &mut scope.clone()),
                self.call("attempt", scope)
            ),
            2 => format!(
                "if {flag} {{ {}?; }};\nOk{TYPES}({})",
                self.call("attempt", scope),
                self.call("item", scope)
            ),
            4 | 5 => format!(
                "if {flag} {{ {} }} else {{ {} }}",
                self.branch("A", scope),
                self.branch("B", scope)
            ),
            6 => {
                let (matched, name) =
                    (self.call("attempt", scope), ["_", "b"][self.random.usize(..2)]);
                self.arms(&matched, name, scope)
            }
            7 => {
                let early = [
                    format!("err({})", self.call("fault", &mut scope.clone())),
                    self.call("leaf", &mut scope.clone()),
                ];
                let early = &early[self.random.usize(..2)];
                format!(
                    "if {flag} {{ return Box::new({early}) as Boxed; }};\nBox::new({})",
                    self.chain(scope)
                )
            }
            3 => self.call("leaf", scope),
            8 | 9 if self.depth == 1 => self.helper(scope),
            _ => self.chain(scope),
        }
    }

    fn branch(&mut self, side: &str, scope: &Scope) -> String {
        self.block(&mut scope.clone(), |this, it| format!("Either::{side}({})", this.chain(it)))
    }

    fn arms(&mut self, matched: &str, name: &str, scope: &Scope) -> String {
        let mut scope = scope.clone();
        (name != "_").then(|| scope.declare(name, Kind::Owned));
        format!(
            "match {matched} {{\nOk({name}) => {},\nErr({name}) => {},\n}}",
            self.branch("A", &scope),
            self.branch("B", &scope)
        )
    }

    fn on_result(&mut self, outer: &mut Scope) -> String {
        let mut scope = outer.captured(&mut self.random, Some(Kind::Owned));
        let body = self.block(&mut scope, |this, scope| match this.random.u32(..4) {
            0 => "r".into(),
            1 => this.future(scope),
            form => this.arms("r", ["_", "c"][form as usize - 2], scope),
        });
        format!("move |r| {body}")
    }

    /// What the closure of `for_each` gives.
    fn unit(&mut self, scope: &mut Scope) -> String {
        match self.random.u32(..3) {
            0 => format!(
                "if flag({}) {{ return Ok(()); }};\n{}?;\nOk(())",
                self.id(),
                self.call("attempt", scope)
            ),
            _ => format!("{}.map(drop)", self.chain(scope)),
        }
    }

    fn turn(&mut self, outer: &mut Scope) -> String {
        let mut scope = outer.captured(&mut self.random, None);
        scope.declare("b", Kind::Owned);
        let body = self.block(&mut scope, |this, it| {
            let choice = "if turn < 1 { Loop::Continue((turn + 1, it)) } else { Loop::Break(it) }";
            let direct = choice.replace("{ Loop", "{ Ok(Loop").replace(") }", ")) }");
            let last =
                [format!("map(move |it| {choice})"), format!("and_then(move |it| {direct})")];
            format!("{}.{}", this.chain(it), last[this.random.usize(..2)])
        });
        format!("move |(turn, b): (u32, Item)| {body}")
    }
}
