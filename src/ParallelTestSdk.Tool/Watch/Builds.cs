using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Runner.Processes;
using ParallelTestSdk.Tool.Exec;

namespace ParallelTestSdk.Tool.Watch;

/// <summary>Reads, restores and builds a watch's projects. A save or a key cancels each step.</summary>
internal sealed class Builds(WatchRequest request, string watchFolder, Triggers triggers, WatchConsole console)
    : IDisposable
{
    /// <summary>Ending a build also ends the warm servers, so a short wait for it is cheaper.</summary>
    private static readonly TimeSpan CancelGrace = TimeSpan.FromSeconds(3);

    private readonly SetUpKeys setUpKeys = new();
    private WarmBuilder? builder;
    private List<string> ownOutputs = [];
    private int listings;
    private bool isWatching;

    /// <summary>Also has the projects' files watched.</summary>
    /// <returns>Null after an error, which has been shown, or if it was cancelled.</returns>
    /// <exception cref="UserErrorException">There is nothing to watch, or it is the wrong thing.</exception>
    public Workspace? ReadProjects()
    {
        // The servers would keep the tasks and analyzers of the old projects.
        StopServers();
        var restoreOutput = new List<string>();
        var isRestored = Run(request.Restore(), restoreOutput.Add);
        var listed = triggers.IsCancelled ? null : List();
        if (listed is null)
        {
            return null;
        }

        var isFirst = !isWatching;
        isWatching = true;
        triggers.Watch(new WatchScope(request.Path, listed, ownOutputs));
        restoreOutput.ForEach(console.Pass);
        try
        {
            return isRestored ? ReadSettings(listed) : null;
        }
        catch (UserErrorException error) when (!isFirst)
        {
            ShowError(error.MessageWithCode);
            return null;
        }
    }

    /// <returns>False if it failed or was cancelled.</returns>
    public bool Build(Workspace workspace, List<FileChange> saved)
    {
        workspace.ForceCompile([
            .. saved.Where(change => change.Kind == FileKind.Source).Select(change => change.Path),
        ]);
        var hasPrinted = false;
        var succeeded = Run(request.Build(), line =>
        {
            hasPrinted = true;
            console.Pass(line);
        });
        if (!succeeded && !hasPrinted && !triggers.IsCancelled)
        {
            // An error in the user's code always has a message.
            console.Say("MSBuild failed without a message; building again with new servers");
            StopServers();
            succeeded = Run(request.Build(), console.Pass);
        }

        workspace.ForceCompile([.. triggers.Next.Changes.Select(change => change.Path), .. triggers.Ignored]);
        workspace.IsBuilt |= succeeded;
        return succeeded;
    }

    public void Dispose() => StopServers();

    private void StopServers()
    {
        builder?.Dispose();
        builder = null;
    }

    private List<ListedProject>? List()
    {
        var listing = new ProjectListing(Path.Combine(watchFolder, $"listing-{++listings}"));
        var output = new List<string>();
        if (Run([.. request.Build(), .. listing.Prepare()], output.Add))
        {
            return listing.Read();
        }

        if (triggers.IsCancelled)
        {
            return null;
        }

        var reason = OutputLine.Safe(string.Join(' ', output));
        var error = WrongUse.BadFile($"MSBuild cannot read {Words.Safe(request.Path)}: {reason}");
        if (!isWatching)
        {
            throw error;
        }

        ShowError(error.MessageWithCode);
        return null;
    }

    private Workspace? ReadSettings(List<ListedProject> listed)
    {
        var reading = Threads.Run(() => ProjectSettings.Read(request.Path, request.Properties, request.Framework));
        var isWanted = triggers.WaitFor(reading);

        // It cannot be cancelled, and its MSBuild must not outlive the watch.
        Task.WaitAny(reading);
        if (!isWanted)
        {
            return null;
        }

        var configs = reading.GetAwaiter().GetResult();
        var tested = configs.Select(config => TestProject.Of(config, setUpKeys)).OfType<TestProject>().ToList();
        var outputs = tested.SelectMany(project => project.Outputs).ToList();
        if (!outputs.SequenceEqual(ownOutputs))
        {
            ownOutputs = outputs;
            triggers.Watch(new WatchScope(request.Path, listed, ownOutputs));
        }

        return new Workspace(listed, tested);
    }

    /// <returns>False if it failed or was cancelled.</returns>
    private bool Run(string[] arguments, Action<string> print)
    {
        if (builder is { HasEnded: true })
        {
            StopServers();
        }

        builder ??= new WarmBuilder();
        var running = builder.Run(arguments, print);
        if (triggers.WaitFor(running))
        {
            return running.Result;
        }

        if (triggers.IsQuitting || !running.Wait(CancelGrace))
        {
            StopServers();
        }

        triggers.Gather();
        return false;
    }

    private void ShowError(string message) =>
        console.Pass($"error {CommandSecrets.Hide(message, request.Properties.Select(property => "-p:" + property))}");
}
