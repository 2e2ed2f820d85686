/// <summary>Values that filters, selection languages, the wire and reports must all carry.</summary>
internal static class Awkward
{
    public static readonly string[] Texts =
    [
        "(",
        ")",
        "a,b;c",
        "\"double\" 'single'",
        @"back\slash\",
        "a|b&c",
        "a=b!=c~d!~e",
        "100% %3B $(Name)",
        "dotted.name.Here",
        "line\nbreak\r\nagain",
        "日本語",
        " padded ",
        new string('x', 5000),
        "nul\0",
        "esc\u001b[31m",
        "emoji 😀",
        "<script>alert(1)</script>",
        "::error::text",
    ];

    public static IEnumerable<object[]> Rows => Texts.Select((text, index) => new object[] { index, text });
}

/// <summary>An argument that no serialiser can carry: it has no public state, and all instances print alike.</summary>
public sealed class Opaque(int secret)
{
    public static IEnumerable<object[]> Rows =>
        [
            [new Opaque(1)],
            [new Opaque(2)],
            [new Opaque(3)],
        ];

    public int Reveal() =>
        secret != 0 ? secret : throw new InvalidOperationException("The row lost its private state.");
}
