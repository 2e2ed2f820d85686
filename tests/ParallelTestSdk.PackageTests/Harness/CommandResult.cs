namespace ParallelTestSdk.PackageTests.Harness;

/// <summary>A finished command. A very long output lacks its middle.</summary>
internal sealed record CommandResult(string Command, int ExitCode, string Output)
{
    private const int ShownAtEachEnd = 3000;

    public CommandResult EnsureSuccess() => ExitCode == 0 ? this : throw new InvalidOperationException(ToString());

    public override string ToString()
    {
        var shown = Output;
        if (Output.Length > 2 * ShownAtEachEnd)
        {
            var middle = Output[ShownAtEachEnd..^ShownAtEachEnd];
            shown = $"{Output[..ShownAtEachEnd]}\n[...]\n{CrashIn(middle)}{Output[^ShownAtEachEnd..]}";
        }

        return $"{Command}\nexit code {ExitCode}\n{shown}";
    }

    /// <summary>A crash that nobody scripted may never come again, so its cause is not left out.</summary>
    private static string CrashIn(string text)
    {
        var start = text.IndexOf("Unhandled exception", StringComparison.OrdinalIgnoreCase);
        return start < 0 ? "" : $"{text[start..Math.Min(text.Length, start + ShownAtEachEnd)]}\n[...]\n";
    }
}
