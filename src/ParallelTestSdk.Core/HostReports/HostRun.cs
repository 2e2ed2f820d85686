using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;

namespace ParallelTestSdk.Core.HostReports;

/// <summary>A host that was given a batch.</summary>
/// <param name="folder">Where it was told to write its reports.</param>
internal sealed class HostRun(Batch batch, string folder)
{
    public Batch Batch { get; } = batch;

    public string Folder { get; } = folder;

    /// <summary>All that it reported, final or not.</summary>
    public List<TestResult> Reported { get; } = [];

    /// <summary>The files in one of its subfolders, at any depth.</summary>
    public string[] FilesIn(string subfolder)
    {
        var path = Path.Combine(Folder, subfolder);
        return Directory.Exists(path) ? Directory.GetFiles(path, "*", SearchOption.AllDirectories) : [];
    }
}
