namespace ParallelTestSdk.Tool.Diagnose.Remedies;

/// <summary>An environment variable that the suite reads, by itself or through .NET's configuration.</summary>
internal sealed record Setting(string Name)
{
    /// <summary>What the hosts got, else what a settings file or the code falls back to. Null if not known.</summary>
    public string? Value { get; init; }

    /// <summary>The texts and numbers that the code has right after it reads the variable.</summary>
    public IReadOnlyList<string> Nearby { get; init; } = [];

    /// <summary>The value is that of the user's shell, so a project can refer to it without repeating it.</summary>
    public bool IsInherited { get; init; }

    /// <summary>Configuration writes <c>A:B</c> for the variable <c>A__B</c>.</summary>
    public static string NameOfKey(string key) => key.Replace(":", "__", StringComparison.Ordinal);
}
