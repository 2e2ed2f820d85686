namespace ParallelTestSdk.MtpBridge;

/// <summary>What MTP asks of every extension.</summary>
internal abstract class Extension : IExtension
{
    public string Uid => GetType().FullName!;

    public string Version => typeof(Extension).Assembly.GetName().Version!.ToString(3);

    public string DisplayName => "ParallelTestSdk";

    public string Description => "Runs a project's classes in parallel hosts.";

    public Task<bool> IsEnabledAsync() => Task.FromResult(true);
}
