"""Files that go past one limit each."""

BLOCK = "\nestimated_params; a, normal_pdf, 0, 1; end;\n"


def _doubling(start, step):
    return f"@#define x = {start}\n@#for i in 1:200\n@#define x = {step}\n@#endfor\n@{{x}}"


EXCESSES = {
    "file size": lambda: "// padding\n" * 1_000_000,
    "statements": lambda: "check;" * 300_000,
    "MATLAB statements": lambda: "x," * 4_000_000,
    "statement length": lambda: "parameters a; a = 1" + "+1" * 600_000 + ";" + BLOCK,
    "parsed characters": lambda: "parameters a;" + ("a = 1" + "+1" * 500 + ";") * 2000 + BLOCK,
    "declarations": lambda: "".join(f"var y{i} z{i} w{i};" for i in range(99_999)),
    "expression depth": lambda: "parameters a; a = " + "-" * 190_000 + "1" + ";" + BLOCK,
    "no semicolons": lambda: "check\n" * 90_000,
    "run steps": lambda: "".join(f"x{i} = 1;\n" for i in range(9000)) + "steady;\n" * 9000 + BLOCK,
    "MATLAB depth": lambda: "if x\n" * 1000 + BLOCK,
    "errors": lambda: "estimated_params;" + "a b;" * 5000 + "end;",
    "macro range": lambda: "@#for i in 1:1e12\n@#endfor",
    "endless range": lambda: "@{1:inf} @{1e300:1e300}",
    "macro loops": lambda: "@#for i in 1:9999\n" * 3 + "@{i + 1}\n" + "@#endfor\n" * 3,
    "macro output": lambda: "@#for i in 1:99999\n" + "x" * 5000 + "\n@#endfor",
    "macro depth": lambda: "@#if 1\n" * 1000 + "@#endif\n" * 1000,
    "macro expression": lambda: "@{" + "[" * 5000 + "]" * 5000 + "}",
    "many pastes": lambda: "@{1}" * 2_000_000,
    "macro recursion": lambda: "@#define f(x) = f(x)\n@{f(1)}",
    "macro branching": lambda: "@#define f(x) = x > 20 || f(x+1) == f(x+1)\n@{f(1)}",
    "string doubling": lambda: _doubling('"ab"', "x + x"),
    "array doubling": lambda: _doubling("[1]", "x + x"),
    "shared nesting": lambda: _doubling("[1]", "[x, x]"),
    "cartesian power": lambda: "@{(1:9)^1e9}",
}
