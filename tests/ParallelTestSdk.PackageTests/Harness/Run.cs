using System.Globalization;
using System.Text.RegularExpressions;

namespace ParallelTestSdk.PackageTests.Harness;

/// <summary>
/// The output, records and files of a finished run. A failed <c>Should</c> shows the command and its output.
/// </summary>
internal sealed partial class Run(string folder, CommandResult result, IReadOnlyList<ProbeRecord> records)
{
    public const string ResultsFolderName = "results";

    private const string Prefix = "ParallelTestSdk: ";

    private IReadOnlyList<Trx>? trxFiles;

    public string Folder => folder;

    public int ExitCode => result.ExitCode;

    /// <summary>Standard output and error, without terminal escapes.</summary>
    public string Output { get; } = TerminalEscape().Replace(result.Output, "");

    public IReadOnlyList<string> Lines => Output.Split('\n');

    /// <summary>The package's own console lines, without their prefix.</summary>
    public IReadOnlyList<string> OurLines =>
        [
            .. Lines
                .Where(line => line.Contains(Prefix, StringComparison.Ordinal))
                .Select(line => line.Split(Prefix, 2)[1].TrimEnd()),
        ];

    public IReadOnlyList<ProbeRecord> Records => records;

    /// <summary>A record for each time that a test's body ran.</summary>
    public IReadOnlyList<ProbeRecord> Tests { get; } = [.. records.Where(record => record.IsTest)];

    public IReadOnlyList<string> TestNames => [.. Tests.Select(test => test.Name).Order(StringComparer.Ordinal)];

    /// <summary>The values of <c>TEST_ENV_NUMBER</c> under which tests ran.</summary>
    public IReadOnlyList<string?> Workers =>
        [.. Tests.Select(test => test.Worker).Distinct().Order(StringComparer.Ordinal)];

    public IReadOnlyList<Trx> TrxFiles => trxFiles ??= [.. ResultFiles("*.trx").Select(Trx.Load)];

    public Trx Trx
    {
        get
        {
            Should(TrxFiles.Count == 1, $"write one TRX file, not {TrxFiles.Count}");
            return TrxFiles[0];
        }
    }

    public string LogPath => Path.Combine(folder, Scenario.LogFile);

    /// <summary>The runtime log's entries, in the file's order.</summary>
    public IReadOnlyList<KeyValuePair<string, double>> Log
    {
        get
        {
            Should(File.Exists(LogPath), "write the runtime log");
            return ReadLog(LogPath);
        }
    }

    public static IReadOnlyList<KeyValuePair<string, double>> ReadLog(string path) =>
        [
            .. from line in File.ReadLines(path)
            where line.Length > 0 && line[0] != '#'
            let colon = line.LastIndexOf(':')
            select KeyValuePair.Create(
                line[..colon],
                double.Parse(line[(colon + 1)..], NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture)
            ),
        ];

    /// <summary>Leaves out the copies of attachments that the TRX logger keeps under <c>In</c>.</summary>
    public IReadOnlyList<string> ResultFiles(string pattern)
    {
        var results = Path.Combine(folder, ResultsFolderName);
        if (!Directory.Exists(results))
        {
            return [];
        }

        var files = Directory.EnumerateFiles(results, pattern, SearchOption.AllDirectories);
        return [.. files.Where(path => !path.Split(Path.DirectorySeparatorChar).Contains("In"))];
    }

    public Run Should(bool condition, string expectation)
    {
        Assert.True(condition, $"The run should {expectation}.\n{this}");
        return this;
    }

    public Run ShouldPass() => Should(ExitCode == 0, "pass");

    public Run ShouldFail() =>
        Mtp.WasUsedIn(folder)
            ? Should(ExitCode is Mtp.TestsFailed or Mtp.SessionFailed, "fail as MTP does")
            : Should(ExitCode == 1, "fail with exit code 1");

    public Run ShouldSay(string text) => Should(Output.Contains(text, StringComparison.Ordinal), $"say '{text}'");

    public Run ShouldRunNoTest() => Should(Tests.Count == 0, $"run no test, not {Tests.Count}");

    public Run ShouldBeSharded() =>
        Should(
            Workers.Count > 1 && Tests.DistinctBy(test => test.ProcessId).Count() > 1,
            $"run tests on several workers, not on [{string.Join(", ", Workers)}]"
        );

    public override string ToString() => $"in {folder}\n{result with { Output = Output }}";

    [GeneratedRegex(@"\e\[[0-9;?]*[A-Za-z]|\e\][^\a\e]*(\a|\e\\)")]
    private static partial Regex TerminalEscape();
}
