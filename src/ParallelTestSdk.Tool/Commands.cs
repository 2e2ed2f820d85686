using System.CommandLine;
using ParallelTestSdk.Tool.Diagnose;
using ParallelTestSdk.Tool.Exec;
using ParallelTestSdk.Tool.Merge;
using ParallelTestSdk.Tool.Plan;
using ParallelTestSdk.Tool.Report;
using ParallelTestSdk.Tool.Watch;

namespace ParallelTestSdk.Tool;

internal static class Commands
{
    // A RootCommand would take its name from the assembly.
    public static Command Root(Func<string, string?>? variables = null) =>
        new(
            "parallel-tests",
            "Works with the workers and results of a parallel `dotnet test`. Exit codes: "
                + "0 passed, 1 failed or incomplete, 2 wrong use."
        )
        {
            Examples.HelpOption(),
            new VersionOption(),
            PlanCommand.Create(),
            MergeCommand.Create(variables ?? Environment.GetEnvironmentVariable),
            ExecCommand.Create(),
            ReportCommand.Create(variables ?? Environment.GetEnvironmentVariable),
            QuarantineCommand.Create(),
            DiagnoseCommand.Create(),
            WatchCommand.Create(),
        };
}
