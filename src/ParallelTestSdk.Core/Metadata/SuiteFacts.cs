namespace ParallelTestSdk.Core.Metadata;

/// <summary>The facts of a test assembly's classes, read from its metadata.</summary>
/// <param name="RunsSerially">The assembly turns off xUnit's threads.</param>
internal sealed record SuiteFacts(IReadOnlyDictionary<string, ClassFacts> Classes, bool RunsSerially = false)
{
    public static readonly SuiteFacts None = new(new Dictionary<string, ClassFacts>());

    /// <summary>xUnit has an orderer that may put any class before any other.</summary>
    public bool OrdersAllClasses { get; init; }

    public IEnumerable<string> TestClasses =>
        Classes.Where(entry => entry.Value.TestMethods > 0).Select(entry => entry.Key);

    public ClassFacts Of(string className) => Classes.GetValueOrDefault(className, ClassFacts.None);

    public static SuiteFacts Read(string assemblyPath)
    {
        using var assembly = new AssemblyMetadata(assemblyPath);
        return SuiteFactsReader.Read(assembly);
    }
}
