namespace ParallelTestSdk.Tool.Diagnose;

/// <summary>What the user asked of <c>diagnose</c>.</summary>
/// <param name="Project">Null for the one that the run names.</param>
/// <param name="Test">Part of the name of the tests to diagnose, or null for all that failed.</param>
/// <param name="SampleSize">How many runs a rate of failure is taken over.</param>
/// <param name="OutputFolder">The folder for the files that reproduce failures.</param>
/// <param name="UserArguments">What follows <c>--</c>, for <c>dotnet test</c>.</param>
internal sealed record DiagnoseOptions(
    string? Project,
    string? Test,
    int SampleSize,
    string OutputFolder,
    IReadOnlyList<string> UserArguments
);
