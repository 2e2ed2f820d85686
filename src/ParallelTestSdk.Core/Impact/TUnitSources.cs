namespace ParallelTestSdk.Core.Impact;

/// <summary>
/// TUnit generates a type for each class, which describes its tests, with their line numbers. Every host runs them all,
/// but each matters only to its own class.
/// </summary>
internal static class TUnitSources
{
    private const string Namespace = $"{CodePart.TypePrefix}TUnit.Generated.";

    /// <summary>It only lists the others.</summary>
    private const string Registration = $"{Namespace}TUnit_TestRegistration";

    /// <param name="isOfHost">
    /// Whether a type, by its key, is one of the host's classes or something that they use.
    /// </param>
    /// <returns>The keys of the generated types that do not concern the host.</returns>
    public static HashSet<string> OfOtherClasses(List<CodePart> methodsRun, Func<string, bool> isOfHost)
    {
        var sources = methodsRun
            .Where(method => IsSource(method.DeclaringType))
            .GroupBy(method => method.DeclaringType);
        var ofOthers = sources.Where(source => !source.SelectMany(method => method.Uses).Any(isOfHost));
        return [Registration, .. ofOthers.Select(source => source.Key)];
    }

    private static bool IsSource(string type) =>
        type.StartsWith(Namespace, StringComparison.Ordinal) && type.EndsWith("__TestSource", StringComparison.Ordinal);
}
