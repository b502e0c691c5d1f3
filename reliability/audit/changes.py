"""What a repair changed: the two trees with their differences marked, and the edits in words."""

from collections.abc import Mapping
from difflib import SequenceMatcher
from typing import Any

from reliability.audit.findings import Trees
from reliability.expressions import tree
from reliability.expressions.printing import plain
from reliability.expressions.tree import Expr

_SHORT = 45  # characters; an edit is quoted with this much around it


def detached(expr: Expr) -> Expr:
    """`expr` with bare names in place of its definitions."""
    return expr.rewrite(lambda node: tree.name(node.value) if node.kind == "defined" else None)


def _mark(node: Expr) -> Expr:
    return Expr(node.kind, node.parts, node.value, marked=True)


def _marked_against(node: Expr, other: Expr) -> Expr:
    """`node` with the parts marked that `other` does not have."""
    if node.kind not in ("sum", "product", "quotient", "power"):
        return node if node in other.parts and other.kind != "negative" else _mark(node)
    theirs = other.parts if other.kind == node.kind and other not in node.parts else (other,)
    blocks = SequenceMatcher(None, node.parts, theirs, autojunk=False).get_matching_blocks()
    kept = {start + k for start, _, size in blocks for k in range(size)}
    if not kept:
        return node if node in other.parts and other.kind != "negative" else _mark(node)
    return node.with_parts(part if i in kept else _mark(part) for i, part in enumerate(node.parts))


def _differences(old: Expr, new: Expr) -> tuple[Expr, Expr, list[tuple[Expr, Expr]]]:
    if old == new:
        return old, new, []
    if (old.kind, old.value, len(old.parts)) == (new.kind, new.value, len(new.parts)):
        olds, news, nested = zip(*map(_differences, old.parts, new.parts), strict=True)
        edits = [edit for found in nested for edit in found]
        is_short = len(edits) == 1 and len(plain(old)) <= _SHORT and old.kind != "equation"
        return old.with_parts(olds), new.with_parts(news), [(old, new)] if is_short else edits
    if (
        {old.kind, new.kind} in ({"sum", "product"}, {"sum", "quotient"})
        and old not in new.parts
        and new not in old.parts
    ):
        outer, inner = (old, new) if old.kind == "sum" else (new, old)
        if moved := set(outer.parts) & set(inner.walk()):  # terms that have crossed a bracket or a fraction bar
            before, after = (side.rewrite(lambda node: _mark(node) if node in moved else None) for side in (old, new))
            return before, after, [(old, new)]
    return _marked_against(old, new), _marked_against(new, old), [(old, new)]


def described(printed: Expr, derived: Expr | None, changes: Mapping[str, tuple[Expr, Expr]]) -> dict[str, Any]:
    """A finding's fields for a repair. `changes` has the item itself under "", and definitions by name."""
    marked, edits, texts = [], [], [plain(changes.get("", (printed, printed))[1])]
    for name, (old, new) in changes.items():
        before, after, pairs = _differences(old, new)
        marked.append((name, before, after))
        edits += [{"printed": plain(a), "repaired": plain(b)} | ({"in": name} if name else {}) for a, b in pairs]
        texts += [f"{name} = {plain(new)}"] if name else []
    return {"repair": "; ".join(texts) if changes else None, "edits": edits, "_trees": Trees(printed, derived, marked)}
