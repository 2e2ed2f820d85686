using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Runner.VSTest;

/// <summary>On Ctrl+C, MSBuild kills vstest.console with its loggers. This writes the TRX file that the user had asked them for.</summary>
internal static class CancelledRunTrx
{
    private const string FileName = "LogFileName=";

    /// <returns>A line that says where the file is, or nothing.</returns>
    public static string WriteTrx(RunConfig config, Recording? recording, string? resultsFolder)
    {
        // MSBuild has the loggers and their parameters in one list.
        var parts = config.Loggers.Split(';', StringSplitOptions.TrimEntries);
        var trx = Array.FindIndex(parts, part => part.Equals("trx", StringComparison.OrdinalIgnoreCase));
        if (trx < 0 || recording is null)
        {
            return "";
        }

        var run = recording.Run;
        var named = parts
            .Skip(trx + 1)
            .TakeWhile(part => part.Contains('='))
            .FirstOrDefault(part => part.StartsWith(FileName, StringComparison.OrdinalIgnoreCase));
        var path = Path.Combine(
            config.ProjectFolder,
            resultsFolder ?? "TestResults",
            named?[FileName.Length..] ?? $"{config.AssemblyName}.{config.TargetFramework}.{config.RunId}.trx"
        );
        TrxWriter.Write(path, [run], run.Faults);
        return Words.Paragraph($"the results so far are in {path}") + "\n";
    }
}
