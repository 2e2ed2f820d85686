using System.Reflection;

namespace ParallelTestSdk.MtpBridge.Workers;

/// <summary>
/// Turns the tests that TUnit lists into those that it would run, and adds their dependencies and markers. All of it
/// comes from TUnit's public <c>TestDiscoveryContext</c>, which also knows the constraints that derived attributes and
/// event receivers add.
/// </summary>
internal sealed class TUnitListing
{
    private const string Details = "Metadata.TestDetails";
    private const string ConstraintKeys = "NotInParallelConstraintKeys";

    private object? discoveryContext;

    /// <summary>Must be called while TUnit publishes a test, since the context flows with TUnit's own code.</summary>
    public void CaptureContext() =>
        discoveryContext ??= Type.GetType("TUnit.Core.TestDiscoveryContext, TUnit.Core")
            ?.GetProperty("Current", BindingFlags.Public | BindingFlags.Static | BindingFlags.DeclaredOnly)
            ?.GetValue(null);

    /// <param name="filtered">With a filter, TUnit has itself decided which explicit tests to list.</param>
    public List<ListedTest> Complete(List<ListedTest> listed, bool filtered)
    {
        if (listed.Count == 0 || listed.Exists(test => test.Fault is not null))
        {
            return listed;
        }

        var contexts = TestContextsByUid();
        var tests = listed.FindAll(test => filtered || !IsExplicit(contexts[test.Uid].Get(Details)!));
        var testsByUid = tests.DistinctBy(test => test.Uid).ToDictionary(test => test.Uid);

        // TUnit also runs what a test depends on, whatever the filter says. So the list grows inside this loop.
        for (var index = 0; index < tests.Count; index++)
        {
            var test = tests[index];
            var context = contexts[test.Uid];
            AddMarkers(test, context);
            foreach (var details in context.Items("Dependencies.DependsOn"))
            {
                var uid = (string)details.Get("TestId")!;
                if (!testsByUid.TryGetValue(uid, out var dependency))
                {
                    dependency = Describe(uid, details, contexts[uid]);
                    testsByUid[uid] = dependency;
                    tests.Add(dependency);
                }

                var label = $"DependsOn {dependency.Class}";
                test.Dependencies.Add(label);
                dependency.Dependencies.Add(label);
            }
        }

        return tests;
    }

    private Dictionary<string, object> TestContextsByUid()
    {
        if (discoveryContext is null)
        {
            throw new MissingMemberException("TestDiscoveryContext", "Current");
        }

        var contexts = new Dictionary<string, object>();
        foreach (var context in discoveryContext.Items("AllTests"))
        {
            contexts.TryAdd((string)context.Get($"{Details}.TestId")!, context);
        }

        return contexts;
    }

    private static ListedTest Describe(string uid, object details, object context)
    {
        var testClass = (Type)details.Get("ClassType")!;
        var name = (string)context.Get("Metadata.DisplayName")!;
        var method = (string)details.Get("MethodName")!;
        return new ListedTest(uid, name, testClass.ToString(), method);
    }

    private static bool IsExplicit(object details)
    {
        var testAttributes = details.Items("AttributesByType.Keys").Cast<Type>();
        var testClass = (Type)details.Get("ClassType")!;
        var classAttributes = testClass.GetCustomAttributes(inherit: true).Select(attribute => attribute.GetType());
        return testAttributes.Concat(classAttributes).Any(type => type.FullName == "TUnit.Core.ExplicitAttribute");
    }

    /// <summary>
    /// As in the other frameworks, a marker on the whole assembly only limits the threads of each host.
    /// </summary>
    private static void AddMarkers(ListedTest test, object context)
    {
        var constraints = context.Items("Parallelism.Constraints").ToList();
        var limiter = context.Get("Parallelism.Limiter")?.GetType();
        if (constraints.Count == 0 && limiter is null)
        {
            return;
        }

        var testClass = (Type)context.Get($"{Details}.ClassType")!;
        var assemblyAttributes = testClass.Assembly.GetCustomAttributesData();

        var keylessConstraints = 0;
        foreach (var constraint in constraints.Where(constraint => constraint.Has(ConstraintKeys)))
        {
            var keys = constraint.Items(ConstraintKeys).ToList();
            test.Markers.AddRange(keys.Select(key => $"NotInParallel {key}"));
            if (keys.Count == 0)
            {
                keylessConstraints++;
            }
        }

        var groups = constraints.FindAll(constraint => constraint.Has("Group"));
        test.Markers.AddRange(groups.Select(group => $"the TUnit ParallelGroup {group.Get("Group")}"));

        if (limiter is not null && !assemblyAttributes.Any(attribute => IsLimitBy(attribute, limiter)))
        {
            test.Markers.Add($"ParallelLimiter {limiter.Name}");
        }

        var hasOwnKeylessConstraint = keylessConstraints > assemblyAttributes.Count(IsKeylessNotInParallel);
        if (groups.Count > 0 || hasOwnKeylessConstraint)
        {
            // NUnit's way to say that a test must run alone, which the planner knows.
            test.AddTrait("ParallelScope", "None");
        }
    }

    private static bool IsLimitBy(CustomAttributeData attribute, Type limiter) =>
        attribute.AttributeType.GenericTypeArguments.Contains(limiter);

    private static bool IsKeylessNotInParallel(CustomAttributeData attribute) =>
        attribute.AttributeType.Name == "NotInParallelAttribute" && attribute.ConstructorArguments.Count == 0;
}
