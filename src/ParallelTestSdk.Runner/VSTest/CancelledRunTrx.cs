using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Runner.VSTest;

/// <summary>
/// On Ctrl+C, MSBuild kills vstest.console with its loggers. This writes the TRX file that the user had asked them for.
/// </summary>
internal static class CancelledRunTrx
{
    private const string FileNameParameter = "LogFileName=";

    /// <returns>A line that says where the file is, or nothing.</returns>
    public static string WriteTrx(RunConfig config, RunRecorder? recording, string? resultsFolder)
    {
        // MSBuild has the loggers and their parameters in one list.
        var loggers = config.Loggers.Split(';', StringSplitOptions.TrimEntries);
        var trxIndex = Array.FindIndex(loggers, part => part.Equals("trx", StringComparison.OrdinalIgnoreCase));
        if (trxIndex < 0 || recording is null)
        {
            return "";
        }

        var trxParameters = loggers.Skip(trxIndex + 1).TakeWhile(part => part.Contains('='));
        var fileName = ChosenFileName(trxParameters)
            ?? $"{config.AssemblyName}.{config.TargetFramework}.{config.RunId}.trx";
        var path = Path.Combine(config.ProjectFolder, resultsFolder ?? "TestResults", fileName);
        var run = recording.Run;
        TrxWriter.Write(path, [run], run.Faults);
        return Words.Paragraph($"the results so far are in {path}") + "\n";
    }

    private static string? ChosenFileName(IEnumerable<string> parameters)
    {
        var parameter = parameters.FirstOrDefault(parameter =>
            parameter.StartsWith(FileNameParameter, StringComparison.OrdinalIgnoreCase)
        );
        return parameter?[FileNameParameter.Length..];
    }
}
