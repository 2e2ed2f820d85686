using System.Collections;
using System.Reflection;

namespace ParallelTestSdk.MtpBridge.Upstream;

/// <summary>What TUnit's public discovery context tells of each test.</summary>
internal sealed class TUnitMembers : MemberTable
{
    public TUnitMembers()
    {
        Core = Assembly.Load("TUnit.Core");
        Type CoreType(string name) => FindType(Core, $"TUnit.Core.{name}");

        var discovery = CoreType("TestDiscoveryContext");
        CurrentDiscovery = Find<object>(discovery, "Current");
        AllTests = Find<IEnumerable>(discovery, "AllTests");

        var test = CoreType("TestContext");
        Metadata = Find<object>(test, "Metadata");
        DisplayName = Find<string>(Metadata.Type, "DisplayName");
        Details = Find<object>(Metadata.Type, "TestDetails");
        TestId = Find<string>(Details.Type, "TestId");
        ClassType = Find<Type>(Details.Type, "ClassType");
        MethodName = Find<string>(Details.Type, "MethodName");
        Attributes = Find<IReadOnlyDictionary<Type, IReadOnlyList<Attribute>>>(Details.Type, "AttributesByType");

        Dependencies = Find<object>(test, "Dependencies");
        DependsOn = Find<IEnumerable>(Dependencies.Type, "DependsOn");

        Parallelism = Find<object>(test, "Parallelism");
        Constraints = Find<IEnumerable>(Parallelism.Type, "Constraints");
        Limiter = Find<object>(Parallelism.Type, "Limiter");
        ConstraintKeys = Find<IEnumerable>(CoreType("NotInParallelConstraint"), "NotInParallelConstraintKeys");
        Group = Find<object>(CoreType("ParallelGroupConstraint"), "Group");

        ExplicitAttribute = CoreType("ExplicitAttribute");
        NotInParallelAttribute = CoreType("NotInParallelAttribute");
    }

    public Assembly Core { get; }

    public Member CurrentDiscovery { get; }

    public Member AllTests { get; }

    public Member Metadata { get; }

    public Member DisplayName { get; }

    public Member Details { get; }

    public Member TestId { get; }

    public Member ClassType { get; }

    public Member MethodName { get; }

    public Member Attributes { get; }

    public Member Dependencies { get; }

    public Member DependsOn { get; }

    public Member Parallelism { get; }

    public Member Constraints { get; }

    public Member Limiter { get; }

    public Member ConstraintKeys { get; }

    public Member Group { get; }

    public Type ExplicitAttribute { get; }

    public Type NotInParallelAttribute { get; }

    public static bool IsAdapter(Assembly assembly) => assembly.GetName().Name == "TUnit.Engine";
}
