using System.Globalization;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool.Merge;

/// <summary>Writes saved runs as one JUnit file, with a suite for each project and target framework.</summary>
internal static class JUnitWriter
{
    /// <summary>The suite, and the class, under which problems outside tests are listed.</summary>
    public const string ProblemSuite = "ParallelTestSdk";

    /// <param name="problems">All that fails the run outside its tests, the runs' own faults included.</param>
    public static void Write(string path, IReadOnlyList<SavedRun> runs, IReadOnlyList<string> problems) =>
        XmlReport.Write(path, "", xml =>
        {
            var all = runs.SelectMany(run => run.Results).ToList();
            xml.Open(
                "testsuites",
                ("tests", all.Count + problems.Count),
                ("failures", Count(all, Outcome.Failed)),
                ("errors", problems.Count),
                ("time", Time(all.Sum(result => result.Seconds)))
            );
            foreach (var project in runs.GroupBy(run => (run.Identity.Assembly, run.Identity.Framework)))
            {
                WriteProject(xml, project.Key.Assembly, project.Key.Framework, [.. project]);
            }

            if (problems.Count > 0)
            {
                WriteProblems(xml, problems);
            }

            xml.Close();
        });

    private static void WriteProject(XmlReport xml, string assembly, string framework, List<SavedRun> runs)
    {
        var results = runs.SelectMany(run => run.Results).ToList();
        var started = runs.Min(run => run.Identity.Started).UtcDateTime;
        xml.Open(
            "testsuite",
            ("name", $"{assembly}.dll"),
            ("tests", results.Count),
            ("failures", Count(results, Outcome.Failed)),
            ("errors", 0),
            ("skipped", Count(results, Outcome.Skipped)),
            ("time", Time(results.Sum(result => result.Seconds))),
            ("timestamp", started.ToString("s", CultureInfo.InvariantCulture))
        );
        xml.Open("properties").Open("property", ("name", "framework"), ("value", framework)).Close().Close();
        foreach (var result in results)
        {
            WriteCase(xml, result);
        }

        xml.Close();
    }

    /// <summary>The format has no verdict of its own, so a CI system shows red only for a test case.</summary>
    private static void WriteProblems(XmlReport xml, IReadOnlyList<string> problems)
    {
        xml.Open(
            "testsuite",
            ("name", ProblemSuite),
            ("tests", problems.Count),
            ("failures", 0),
            ("errors", problems.Count),
            ("skipped", 0),
            ("time", Time(0))
        );
        foreach (var problem in problems)
        {
            var title = Words.Safe(problem.Split('\n')[0]);
            xml.Open("testcase", ("classname", ProblemSuite), ("name", title), ("time", Time(0)));
            xml.Open("error", ("message", title)).Text(problem).Close();
            xml.Close();
        }

        xml.Close();
    }

    private static void WriteCase(XmlReport xml, SavedResult result)
    {
        xml.Open(
            "testcase",
            ("classname", result.Test.Class),
            ("name", XmlReport.WithoutClass(result.Test)),
            ("time", Time(result.Seconds))
        );
        if (result.Outcome == Outcome.Failed)
        {
            // GitLab shows the element's text and not its attribute.
            xml.Open("failure", ("type", "failure"), ("message", result.Message))
                .Text($"{result.Message}\n{result.StackTrace}".Trim())
                .Close();
        }
        else if (result.Outcome == Outcome.Skipped)
        {
            xml.Open("skipped", ("message", result.Message)).Close();
        }

        xml.TextElement("system-out", XmlReport.OutputOf(result)).Close();
    }

    private static int Count(List<SavedResult> results, Outcome outcome) =>
        results.Count(result => result.Outcome == outcome);

    private static string Time(double seconds) => seconds.ToString("0.000###", CultureInfo.InvariantCulture);
}
