using System.Globalization;
using System.Security.Cryptography;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.SavedRuns;

namespace ParallelTestSdk.Core.Reports;

/// <summary>Writes the results of any number of saved runs as one TRX file, in the shape of VSTest's own.</summary>
internal static class TrxWriter
{
    public const string Namespace = "http://microsoft.com/schemas/VisualStudio/TeamTest/2010";

    // Visual Studio knows the type of a unit test and its two default lists by these.
    private const string UnitTestType = "13cdc9d9-ddb5-4fa4-a97d-d965ccfc6d4b";
    private const string NotInAList = "8c84fa94-04c1-424b-9868-57a2d4851a1d";
    private const string AllResults = "19431567-8539-422a-85d7-44ee4e166bda";

    private static readonly string[] UnusedCounters =
    [
        "error",
        "timeout",
        "aborted",
        "inconclusive",
        "passedButRunAborted",
        "notRunnable",
        "notExecuted",
        "disconnected",
        "warning",
        "completed",
        "inProgress",
        "pending",
    ];

    /// <param name="problems">All that fails the run outside its tests, the runs' own faults included.</param>
    public static void Write(string path, IReadOnlyList<SavedRun> runs, IReadOnlyList<string> problems) =>
        XmlReport.Write(path, Namespace, xml =>
        {
            var rows = runs.SelectMany(run => run.Results.Select(result => new Row(run.Identity, result))).ToList();
            var now = DateTimeOffset.UtcNow;
            var start = runs.Select(run => run.Identity.Started).DefaultIfEmpty(now).Min();
            var finish = runs.Select(run => run.Identity.Started.AddSeconds(run.Seconds)).DefaultIfEmpty(now).Max();
            xml.Open("TestRun", ("id", Guid.NewGuid()), ("name", $"ParallelTestSdk {Time(start)}"));
            xml.Open(
                    "Times",
                    ("creation", Time(now)),
                    ("queuing", Time(start)),
                    ("start", Time(start)),
                    ("finish", Time(finish))
                )
                .Close();
            xml.Open("TestSettings", ("name", "default"), ("id", Guid.NewGuid()))
                .Open("Deployment", ("runDeploymentRoot", "merged"))
                .Close()
                .Close();
            if (rows.Count > 0)
            {
                Section(xml, "Results", rows, WriteResult);
                Section(xml, "TestDefinitions", rows.DistinctBy(row => row.TestId), WriteDefinition);
                Section(xml, "TestEntries", rows, (_, row) =>
                    xml.Open(
                            "TestEntry",
                            ("testId", row.TestId),
                            ("executionId", row.ExecutionId),
                            ("testListId", NotInAList)
                        )
                        .Close()
                );
            }

            xml.Open("TestLists");
            xml.Open("TestList", ("name", "Results Not in a List"), ("id", NotInAList)).Close();
            xml.Open("TestList", ("name", "All Loaded Results"), ("id", AllResults)).Close();
            xml.Close();
            WriteSummary(xml, rows, problems, finish);
            xml.Close();
        });

    private static void WriteSummary(
        XmlReport xml,
        List<Row> rows,
        IReadOnlyList<string> problems,
        DateTimeOffset finish
    )
    {
        var (passed, failed) = (
            rows.Count(row => row.Result.Outcome == Outcome.Passed),
            rows.Count(row => row.Result.Outcome == Outcome.Failed)
        );
        xml.Open("ResultSummary", ("outcome", failed + problems.Count > 0 ? "Failed" : "Completed"));
        xml.Open(
                "Counters",
                [
                    ("total", rows.Count),
                    ("executed", passed + failed),
                    ("passed", passed),
                    ("failed", failed),
                    .. UnusedCounters.Select(name => (name, (object?)0)),
                ]
            )
            .Close();
        if (problems.Count > 0)
        {
            Section(xml, "RunInfos", problems, (_, problem) =>
                xml.Open(
                        "RunInfo",
                        ("computerName", Environment.MachineName),
                        ("outcome", "Error"),
                        ("timestamp", Time(finish))
                    )
                    .Leaf("Text", problem)
                    .Close()
            );
        }

        xml.Close();
    }

    private static void WriteResult(XmlReport xml, Row row)
    {
        var (result, end) = (row.Result, row.Run.Started.AddSeconds(row.Result.At));
        xml.Open(
            "UnitTestResult",
            ("executionId", row.ExecutionId),
            ("testId", row.TestId),
            ("testName", row.Name),
            ("computerName", row.Run.Machine),
            ("duration", TimeSpan.FromSeconds(result.Seconds).ToString("c", CultureInfo.InvariantCulture)),
            ("startTime", Time(end.AddSeconds(-result.Seconds))),
            ("endTime", Time(end)),
            ("testType", UnitTestType),
            ("outcome", result.Outcome == Outcome.Skipped ? "NotExecuted" : result.Outcome),
            ("testListId", NotInAList),
            ("relativeResultsDirectory", row.ExecutionId)
        );
        var (output, hasError) = (XmlReport.OutputOf(result), (result.Message ?? result.StackTrace) is not null);
        if (output is not null || hasError)
        {
            xml.Open("Output").Leaf("StdOut", output);
            if (hasError)
            {
                xml.Open("ErrorInfo").Leaf("Message", result.Message).Leaf("StackTrace", result.StackTrace).Close();
            }

            xml.Close();
        }

        xml.Close();
    }

    private static void WriteDefinition(XmlReport xml, Row row)
    {
        var test = row.Result.Test;
        xml.Open(
            "UnitTest",
            ("name", row.Name),
            ("storage", row.Run.AssemblyPath.ToLowerInvariant()),
            ("id", row.TestId)
        );
        xml.Open("Execution", ("id", row.ExecutionId)).Close();
        xml.Open(
                "TestMethod",
                ("codeBase", row.Run.AssemblyPath),
                ("adapterTypeName", "executor://ParallelTestSdk/"),
                ("className", test.Class),
                ("name", test.Method[(test.Method.LastIndexOf('.') + 1)..])
            )
            .Close();
        xml.Close();
    }

    private static void Section<T>(XmlReport xml, string name, IEnumerable<T> items, Action<XmlReport, T> write)
    {
        xml.Open(name);
        foreach (var item in items)
        {
            write(xml, item);
        }

        xml.Close();
    }

    private static string Time(DateTimeOffset moment) => moment.ToString("o", CultureInfo.InvariantCulture);

    private sealed record Row(RunIdentity Run, SavedResult Result)
    {
        public Guid ExecutionId { get; } = Guid.NewGuid();

        /// <summary>The same in every build, for the CI systems that follow a test by it.</summary>
        public Guid TestId { get; } =
            new(
                SHA256
                    .HashData(
                        TextFile.Utf8.GetBytes(
                            $"{Run.Assembly}\n{Run.Framework}\n{Result.Test.Method}\n{Result.Test.Name}"
                        )
                    )
                    .AsSpan(0, 16)
            );

        /// <summary>NUnit's tests, which we key by their full names, have short ones in a plain run's file.</summary>
        public string Name =>
            Result.Test.Key == Result.Test.Name ? XmlReport.WithoutClass(Result.Test) : Result.Test.Name;
    }
}
