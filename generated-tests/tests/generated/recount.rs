//! Counts the operations in generated code from its text.

use syn::{BinOp, Block, Expr, ItemFn, Stmt};

/// Each `+ - * /` or call counts 1, and `sigmoid` 3. One that is written twice counts twice.
pub fn operations(source: &str) -> usize {
    let function: ItemFn = syn::parse_str(source).unwrap();
    let Some((Stmt::Expr(Expr::Call(packing), None), statements)) = function.block.stmts.split_last() else {
        panic!("the code ends by packing its results")
    };
    statements.iter().map(statement).chain(packing.args.iter().map(expression)).sum()
}

fn block(block: &Block) -> usize {
    block.stmts.iter().map(statement).sum()
}

fn statement(statement: &Stmt) -> usize {
    match statement {
        Stmt::Local(local) => expression(&local.init.as_ref().unwrap().expr),
        Stmt::Expr(expr, _) => expression(expr),
        _ => panic!("an unknown kind of statement"),
    }
}

fn expression(expr: &Expr) -> usize {
    match expr {
        Expr::Lit(_) | Expr::Path(_) => 0,
        Expr::Index(index) => expression(&index.expr),
        Expr::Repeat(repeat) => expression(&repeat.expr),
        Expr::Assign(assignment) => expression(&assignment.right),
        Expr::Paren(inner) => expression(&inner.expr),
        Expr::Unary(inner) => expression(&inner.expr),
        Expr::Block(inner) => block(&inner.block),
        Expr::Tuple(tuple) => tuple.elems.iter().map(expression).sum(),
        Expr::If(branch) => {
            expression(&branch.cond)
                + block(&branch.then_branch)
                + expression(&branch.else_branch.as_ref().unwrap().1)
        }
        Expr::Binary(binary) => {
            let counts = matches!(binary.op, BinOp::Add(_) | BinOp::Sub(_) | BinOp::Mul(_) | BinOp::Div(_));
            usize::from(counts) + expression(&binary.left) + expression(&binary.right)
        }
        Expr::Call(call) => {
            let is_sigmoid = matches!(&*call.func, Expr::Path(name) if name.path.is_ident("sigmoid"));
            call.args.iter().map(expression).sum::<usize>() + if is_sigmoid { 3 } else { 1 }
        }
        _ => panic!("an unknown kind of expression"),
    }
}

#[test]
fn counts_by_the_rule() {
    let source = "fn f() { let a = -x[0] * 2.0; let b = if a < 0.0 { sigmoid(a) } else { f64::exp(a - 1.0) }; pack(b) }";
    assert_eq!(operations(source), 6);
}
