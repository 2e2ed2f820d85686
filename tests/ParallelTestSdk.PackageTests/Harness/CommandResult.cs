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
            shown = $"{Output[..ShownAtEachEnd]}\n[...]\n{Output[^ShownAtEachEnd..]}";
        }

        return $"{Command}\nexit code {ExitCode}\n{shown}";
    }
}
