using System.Diagnostics;
using System.Globalization;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Internal;

namespace ParallelTestSdk.Core.Watching;

/// <summary>
/// The private folder through which <c>parallel-tests watch</c> talks to one of its <c>dotnet test</c> commands. Such a
/// round may be started ahead, and is then parked until the build is done.
/// </summary>
internal sealed record WatchRound(string Root)
{
    /// <summary>The MSBuild property that names the folder.</summary>
    public const string Property = "_ParallelWatchRound";

    /// <summary>
    /// The tool and the package may differ in their versions. ParallelTestSdk.Gate.targets has this number too, and
    /// both must change with the files of this folder.
    /// </summary>
    private const string Format = "1";

    private const string ReaderPrefix = "reader-";

    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(15);

    public bool IsReleased => File.Exists(Released);

    /// <summary>The round's build has started, and may have ended.</summary>
    public bool HasBuildBegun => File.Exists(Building) || IsReleased;

    /// <summary>The watch has cancelled the round, or has died.</summary>
    public bool IsAbandoned => !ExclusiveFile.IsHeld(Wanted);

    private string Building => Path.Combine(Root, "building");

    private string Released => Path.Combine(Root, "released");

    private string Wanted => Path.Combine(Root, "wanted");

    /// <returns>Null for a run that no watch has started.</returns>
    public static WatchRound? Of(RunConfig config) => config.Reader.Text("WatchRound") is { } root ? new(root) : null;

    public static bool IsKnownToPackage(RunConfig config) => config.Reader.Is("WatchFormat", Format);

    /// <summary>A watch sets every worker up ahead, and <c>fastest</c> may have eight for each CPU.</summary>
    public static void LimitWorkers(RunConfig config)
    {
        if (config.Reader.Is("ParallelWorkers", "fastest"))
        {
            config.Properties["ParallelWorkers"] = "auto";
        }
    }

    /// <returns>A lock. The round is abandoned when it is disposed, or its process ends.</returns>
    public IDisposable Open() =>
        ExclusiveFile.TryOpenTemporary(Wanted) ?? throw new IOException($"Another process holds {Wanted}.");

    /// <returns>A lock that keeps the next build from starting. Null if it has started.</returns>
    public IDisposable? TryReadLastBuild()
    {
        // Each side makes itself known before it looks for the other, so at least one of them sees the other.
        var reader = ExclusiveFile.TryOpenTemporary(Path.Combine(Root, ReaderPrefix + Path.GetRandomFileName()));
        if (HasBuildBegun)
        {
            reader?.Dispose();
            return null;
        }

        return reader;
    }

    /// <summary>Keeps the round away from the output folders, and waits until it has left them.</summary>
    /// <returns>False if it has not within the limit.</returns>
    public bool AnnounceBuild(TimeSpan limit)
    {
        File.WriteAllBytes(Building, []);
        var clock = Stopwatch.StartNew();
        while (Directory.EnumerateFiles(Root, ReaderPrefix + "*").Any(ExclusiveFile.IsHeld))
        {
            if (clock.Elapsed > limit)
            {
                return false;
            }

            Thread.Sleep(PollInterval);
        }

        return true;
    }

    /// <summary>Lets the tests run.</summary>
    public void Release() => File.WriteAllBytes(Released, []);

    /// <returns>False if the round was abandoned.</returns>
    public bool WaitForRelease(CancellationToken cancellation)
    {
        while (!IsAbandoned && !cancellation.IsCancellationRequested)
        {
            if (IsReleased)
            {
                return true;
            }

            Thread.Sleep(PollInterval);
        }

        return false;
    }

    /// <param name="workers">The variables of each worker that the watch has set up for the project.</param>
    public void WriteWorkers(RunConfig project, IReadOnlyList<IReadOnlyDictionary<string, string>> workers)
    {
        using var writer = new BinaryWriter(File.Create(WorkersPath(project)), TextFile.Utf8);
        writer.Write(workers.Count);
        foreach (var variables in workers)
        {
            writer.Write(variables.Count);
            foreach (var (name, value) in variables)
            {
                writer.Write(name);
                writer.Write(value);
            }
        }
    }

    /// <param name="worker">The worker's place, from 1, before the offset.</param>
    public Dictionary<string, string> ReadWorker(RunConfig project, int worker)
    {
        var workers = File.Exists(WorkersPath(project)) ? ReadWorkers(project) : [];
        return workers.ElementAtOrDefault(worker - 1)
            ?? throw new UserErrorException(
                UserErrorException.CannotApply,
                $"`parallel-tests watch` has not set up worker {worker} of {project.AssemblyName}. "
                    + "Press s to have it read the projects again."
            );
    }

    private List<Dictionary<string, string>> ReadWorkers(RunConfig project)
    {
        using var reader = new BinaryReader(File.OpenRead(WorkersPath(project)));
        var workers = new List<Dictionary<string, string>>();
        for (var workersLeft = reader.ReadInt32(); workersLeft > 0; workersLeft--)
        {
            workers.Add([]);
            for (var left = reader.ReadInt32(); left > 0; left--)
            {
                workers[^1][reader.ReadString()] = reader.ReadString();
            }
        }

        return workers;
    }

    private string WorkersPath(RunConfig project)
    {
        var hash = StableHash.Of($"{project.ProjectPath}\n{project.TargetFramework}");
        return Path.Combine(Root, "workers-" + hash.ToString("x16", CultureInfo.InvariantCulture));
    }
}
