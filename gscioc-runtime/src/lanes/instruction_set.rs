//! The choice of vector instructions, made at run time because users build for any processor.

use std::fmt;

use fearless_simd::{Fallback, Level};

/// Vector instructions that this processor has. A game uses the best unless
/// [told otherwise](crate::Game::with_instruction_set); results differ only by rounding.
#[derive(Clone, Copy, Debug)]
pub struct InstructionSet(pub(crate) Token);

/// Proof that the processor has an instruction set.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Token {
    #[cfg(target_arch = "x86_64")]
    Avx512(fearless_simd::Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
    #[cfg(target_arch = "aarch64")]
    Neon(fearless_simd::Neon),
    Scalar(Fallback),
}

impl InstructionSet {
    /// All that this processor can run, the best first and the scalar one last.
    pub fn available() -> Vec<Self> {
        Self::detect().collect()
    }

    pub(crate) fn best() -> Self {
        Self::detect().next().unwrap_or(Self(Token::Scalar(Fallback::new())))
    }

    fn detect() -> impl Iterator<Item = Self> {
        let tokens = [
            #[cfg(target_arch = "x86_64")]
            Level::new().as_avx512().map(Token::Avx512),
            #[cfg(target_arch = "x86_64")]
            Level::new().as_avx2().map(Token::Avx2),
            #[cfg(target_arch = "aarch64")]
            Level::new().as_neon().map(Token::Neon),
            Some(Token::Scalar(Fallback::new())),
        ];
        tokens.into_iter().flatten().map(Self)
    }
}

impl fmt::Display for InstructionSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.0 {
            #[cfg(target_arch = "x86_64")]
            Token::Avx512(_) => "AVX-512",
            #[cfg(target_arch = "x86_64")]
            Token::Avx2(_) => "AVX2",
            #[cfg(target_arch = "aarch64")]
            Token::Neon(_) => "NEON",
            Token::Scalar(_) => "scalar",
        })
    }
}

/// Compiles `$body` once for each instruction set and runs the chosen one. The scalar one may get its own.
/// Only what is inlined into `$body` gets the instructions, hence `#[inline(always)]` on all that takes a token.
macro_rules! dispatch {
    ($set:expr, $simd:ident => $body:expr) => {
        $crate::lanes::dispatch!($set, $simd => $body, else $body)
    };
    ($set:expr, $simd:ident => $body:expr, else $scalar:expr) => {{
        use $crate::lanes::Token;
        match $set.0 {
            #[cfg(target_arch = "x86_64")]
            Token::Avx512($simd) => $crate::lanes::with_instructions!($simd, $body),
            #[cfg(target_arch = "x86_64")]
            Token::Avx2($simd) => $crate::lanes::with_instructions!($simd, $body),
            #[cfg(target_arch = "aarch64")]
            Token::Neon($simd) => $crate::lanes::with_instructions!($simd, $body),
            #[allow(unused_variables)]
            Token::Scalar($simd) => $scalar,
        }
    }};
}

/// Compiles `$body` with a token's instructions, in a function that was not inlined into a [`dispatch`].
macro_rules! with_instructions {
    ($simd:expr, $body:expr) => {
        fearless_simd::Simd::vectorize(
            $simd,
            #[inline(always)]
            || $body,
        )
    };
}

pub(crate) use {dispatch, with_instructions};
