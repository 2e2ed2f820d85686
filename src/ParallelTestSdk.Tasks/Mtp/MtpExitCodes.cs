namespace ParallelTestSdk.Tasks.Mtp;

/// <summary>The exit codes of Microsoft.Testing.Platform, which <c>dotnet test</c> passes on.</summary>
internal static class MtpExitCodes
{
    public const int Passed = 0;
    public const int Error = 1;
    public const int TestsFailed = 2;
    public const int Aborted = 3;
    public const int NoTests = 8;
}
