//! The elementary functions.

macro_rules! functions {
    ($($variant:ident $name:literal $arity:literal $evaluate:expr;)*) => {
        /// An elementary function. Each means what the method of that name does on `f64`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Function {
            $(#[doc = concat!("`", $name, "`")] $variant,)*
        }

        impl Function {
            /// The function with this name.
            pub fn named(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)*
                    _ => None,
                }
            }

            /// Its name in Rust.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// How many numbers it takes.
            pub fn arity(self) -> usize {
                match self {
                    $(Self::$variant => $arity,)*
                }
            }

            /// A function of one number ignores `y`.
            pub(crate) fn evaluate(self, x: f64, y: f64) -> f64 {
                let function: fn(f64, f64) -> f64 = match self {
                    $(Self::$variant => $evaluate,)*
                };
                function(x, y)
            }
        }
    };
}

functions! {
    Sqrt "sqrt" 1 |x, _| x.sqrt();
    Exp "exp" 1 |x, _| x.exp();
    ExpM1 "exp_m1" 1 |x, _| x.exp_m1();
    Ln "ln" 1 |x, _| x.ln();
    Ln1p "ln_1p" 1 |x, _| x.ln_1p();
    Sin "sin" 1 |x, _| x.sin();
    Cos "cos" 1 |x, _| x.cos();
    Tan "tan" 1 |x, _| x.tan();
    Asin "asin" 1 |x, _| x.asin();
    Acos "acos" 1 |x, _| x.acos();
    Atan "atan" 1 |x, _| x.atan();
    Sinh "sinh" 1 |x, _| x.sinh();
    Cosh "cosh" 1 |x, _| x.cosh();
    Tanh "tanh" 1 |x, _| x.tanh();
    Abs "abs" 1 |x, _| x.abs();
    Signum "signum" 1 |x, _| x.signum();
    Floor "floor" 1 |x, _| x.floor();
    Ceil "ceil" 1 |x, _| x.ceil();
    Round "round" 1 |x, _| x.round();
    Trunc "trunc" 1 |x, _| x.trunc();
    Sigmoid "sigmoid" 1 |x, _| x.min(0.0).exp() / (1.0 + (-x.abs()).exp());
    Softplus "softplus" 1 |x, _| x.max(0.0) + (-x.abs()).exp().ln_1p();
    Atan2 "atan2" 2 f64::atan2;
    Hypot "hypot" 2 f64::hypot;
    Powf "powf" 2 f64::powf;
    RemEuclid "rem_euclid" 2 f64::rem_euclid;
    Min "min" 2 f64::min;
    Max "max" 2 f64::max;
}

impl Function {
    /// Whether every machine rounds it alike, so that it may be evaluated while compiling.
    pub(crate) fn is_portable(self) -> bool {
        self == Self::Sqrt || self.is_kinked()
    }

    /// Whether it has a kink or a jump.
    pub(crate) fn is_kinked(self) -> bool {
        self.is_step() || matches!(self, Self::Abs | Self::RemEuclid | Self::Min | Self::Max)
    }

    /// Whether it is constant between its jumps.
    pub(crate) fn is_step(self) -> bool {
        matches!(self, Self::Signum | Self::Floor | Self::Ceil | Self::Round | Self::Trunc)
    }

    /// Whether it maps zero to zero.
    pub(crate) fn keeps_zero(self) -> bool {
        self.arity() == 1 && self.evaluate(0.0, 0.0) == 0.0
    }
}
