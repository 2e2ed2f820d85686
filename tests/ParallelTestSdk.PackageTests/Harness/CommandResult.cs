namespace ParallelTestSdk.PackageTests.Harness;

/// <summary>A finished command. A very long output lacks its middle.</summary>
internal sealed record CommandResult(string Command, int ExitCode, string Output)
{
    private const int Shown = 3000;

    public override string ToString() =>
        $"{Command}\nexit code {ExitCode}\n{(Output.Length <= 2 * Shown ? Output : $"{Output[..Shown]}\n[...]\n{Output[^Shown..]}")}";
}
