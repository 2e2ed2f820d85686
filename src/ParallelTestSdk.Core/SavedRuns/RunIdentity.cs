using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Core.SavedRuns;

/// <summary>Which run a saved run is: one project and target framework, on one node, once.</summary>
internal sealed record RunIdentity
{
    public const string VSTest = "VSTest";
    public const string TestingPlatform = "Microsoft.Testing.Platform";

    /// <summary>Differs for every run, so that two copies of one are known for what they are.</summary>
    public string Id { get; init; } = "";

    /// <summary>The full path of the project file, on the node that ran it.</summary>
    public string Project { get; init; } = "";

    /// <summary>The test assembly's name, without .dll.</summary>
    public string Assembly { get; init; } = "";

    public string AssemblyPath { get; init; } = "";

    public string Framework { get; init; } = "";

    public string Configuration { get; init; } = "";

    public string RunId { get; init; } = "";

    public string NodeId { get; init; } = "";

    public string Machine { get; init; } = "";

    /// <summary>The moment from which the run's other times count their seconds.</summary>
    public DateTimeOffset Started { get; init; }

    /// <summary>The user's <c>--filter</c>, or empty.</summary>
    public string Filter { get; init; } = "";

    public string Platform { get; init; } = VSTest;

    /// <summary>A saved run's worker numbers have it added already.</summary>
    public int WorkerOffset { get; init; }

    public static RunIdentity Of(RunConfig config, RunOptions options, TimeProvider time) =>
        new()
        {
            Id = Guid.NewGuid().ToString("N"),
            Project = config.ProjectPath,
            Assembly = config.AssemblyName,
            AssemblyPath = config.TargetPath,
            Framework = config.TargetFramework,
            Configuration = config.Configuration,
            RunId = config.RunId,
            NodeId = options.NodeId,
            Machine = Environment.MachineName,
            Started = time.GetUtcNow(),
            Filter = config.Filter,
            Platform = config.UsesTestingPlatform ? TestingPlatform : VSTest,
            WorkerOffset = options.WorkerOffset,
        };
}
