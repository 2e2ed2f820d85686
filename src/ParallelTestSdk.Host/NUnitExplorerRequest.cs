namespace ParallelTestSdk.Host;

/// <summary>What the coordinator's <c>NUnitDiscovery</c> asks <see cref="NUnitExplorer"/> to list.</summary>
internal sealed class NUnitExplorerRequest
{
    /// <summary>Reads the fields in the order in which the coordinator wrote them.</summary>
    public NUnitExplorerRequest(BinaryReader reader)
    {
        TestAssemblyPath = reader.ReadString();
        AdapterPath = reader.ReadString();
        Filter = reader.ReadString();
        Where = reader.ReadString();
        TestNamePattern = reader.ReadString();
        RandomSeed = reader.ReadInt32();
        WorkDirectory = reader.ReadString();

        var parameterCount = reader.ReadInt32();
        for (var index = 0; index < parameterCount; index++)
        {
            var name = reader.ReadString();
            TestParameters[name] = reader.ReadString();
        }
    }

    public string TestAssemblyPath { get; }

    public string AdapterPath { get; }

    /// <summary>The user's <c>--filter</c>, or an empty string.</summary>
    public string Filter { get; }

    /// <summary>The run setting <c>NUnit.Where</c>, or an empty string. It applies only without a filter.</summary>
    public string Where { get; }

    public string TestNamePattern { get; }

    public int RandomSeed { get; }

    public string WorkDirectory { get; }

    public Dictionary<string, string> TestParameters { get; } = [];
}
