namespace ParallelTestSdk.Internal;

/// <summary>The documented environment variables that tell a test or a hook which run and worker it is in.</summary>
internal static class WorkerVariableNames
{
    public const string Number = "TEST_ENV_NUMBER";
    public const string Count = "PARALLEL_TEST_GROUPS";
    public const string RunId = "PARALLEL_TEST_RUN_ID";
    public const string Attempt = "PARALLEL_TEST_ATTEMPT";
    public const string SharedFolder = "PARALLEL_TEST_SHARED";
}
