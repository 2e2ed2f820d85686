using System.Globalization;

namespace ParallelTestSdk.Core;

/// <summary>The variables that tell a test which worker it runs in.</summary>
internal static class WorkerVariables
{
    /// <param name="worker">The worker's place, from 1, before the offset.</param>
    public static Dictionary<string, string> For(RunOptions options, string runId, int worker, int workers, int attempt = 1)
    {
        var number = worker + options.WorkerOffset;
        return new()
        {
            ["TEST_ENV_NUMBER"] = number == 1 && !options.FirstIs1 ? "" : number.ToString(CultureInfo.InvariantCulture),
            ["PARALLEL_TEST_GROUPS"] = workers.ToString(CultureInfo.InvariantCulture),
            ["PARALLEL_TEST_RUN_ID"] = runId,
            ["PARALLEL_TEST_ATTEMPT"] = attempt.ToString(CultureInfo.InvariantCulture),
        };
    }
}
