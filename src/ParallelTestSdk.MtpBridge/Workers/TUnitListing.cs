using System.Reflection;
using ParallelTestSdk.MtpBridge.Upstream;

namespace ParallelTestSdk.MtpBridge.Workers;

/// <summary>
/// Turns the tests that TUnit lists into those that it would run, and adds their dependencies and markers. All of it
/// comes from TUnit's public <c>TestDiscoveryContext</c>, which also knows the constraints that derived attributes and
/// event receivers add.
/// </summary>
internal sealed class TUnitListing
{
    private readonly TUnitMembers tunit = new();
    private object? discoveryContext;

    /// <summary>Must be called while TUnit publishes a test, since the context flows with TUnit's own code.</summary>
    public void CaptureContext() => discoveryContext ??= tunit.CurrentDiscovery.Get(owner: null);

    /// <param name="filtered">With a filter, TUnit has itself decided which explicit tests to list.</param>
    public List<ListedTest> Complete(List<ListedTest> listed, bool filtered)
    {
        if (listed.Count == 0 || listed.Exists(test => test.Fault is not null))
        {
            return listed;
        }

        var contexts = TestContextsByUid();
        var tests = listed.FindAll(test => filtered || !IsExplicit(DetailsOf(contexts[test.Uid])));
        var testsByUid = tests.DistinctBy(test => test.Uid).ToDictionary(test => test.Uid);

        // TUnit also runs what a test depends on, whatever the filter says. So the list grows inside this loop.
        for (var index = 0; index < tests.Count; index++)
        {
            var test = tests[index];
            var context = contexts[test.Uid];
            AddMarkers(test, context);
            foreach (var details in tunit.DependsOn.Items(tunit.Dependencies.Get(context)!))
            {
                var uid = (string)tunit.TestId.Get(details)!;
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
            throw new MissingUpstreamException(tunit.Core, "TestDiscoveryContext.Current while it lists tests");
        }

        var contexts = new Dictionary<string, object>();
        foreach (var context in tunit.AllTests.Items(discoveryContext))
        {
            contexts.TryAdd((string)tunit.TestId.Get(DetailsOf(context))!, context);
        }

        return contexts;
    }

    private object DetailsOf(object context) => tunit.Details.Get(tunit.Metadata.Get(context))!;

    private ListedTest Describe(string uid, object details, object context)
    {
        var testClass = (Type)tunit.ClassType.Get(details)!;
        var name = (string)tunit.DisplayName.Get(tunit.Metadata.Get(context))!;
        var method = (string)tunit.MethodName.Get(details)!;
        return new ListedTest(uid, name, testClass.ToString(), method);
    }

    private bool IsExplicit(object details)
    {
        var testAttributes = ((IReadOnlyDictionary<Type, IReadOnlyList<Attribute>>)tunit.Attributes.Get(details)!).Keys;
        var testClass = (Type)tunit.ClassType.Get(details)!;
        var classAttributes = testClass.GetCustomAttributes(inherit: true).Select(attribute => attribute.GetType());
        return testAttributes.Concat(classAttributes).Contains(tunit.ExplicitAttribute);
    }

    /// <summary>
    /// As in the other frameworks, a marker on the whole assembly only limits the threads of each host.
    /// </summary>
    private void AddMarkers(ListedTest test, object context)
    {
        var parallelism = tunit.Parallelism.Get(context)!;
        var constraints = tunit.Constraints.Items(parallelism).ToList();
        var limiter = tunit.Limiter.Get(parallelism)?.GetType();
        if (constraints.Count == 0 && limiter is null)
        {
            return;
        }

        if (constraints.Find(IsUnknownConstraint) is { } unknown)
        {
            throw new TypeLoadException($"it has a new kind of constraint, {unknown.GetType().Name}");
        }

        var testClass = (Type)tunit.ClassType.Get(DetailsOf(context))!;
        var assemblyAttributes = testClass.Assembly.GetCustomAttributesData();

        var keylessConstraints = 0;
        foreach (var constraint in constraints.Where(tunit.ConstraintKeys.IsMemberOf))
        {
            var keys = tunit.ConstraintKeys.Items(constraint).ToList();
            test.Markers.AddRange(keys.Select(key => $"NotInParallel {key}"));
            if (keys.Count == 0)
            {
                keylessConstraints++;
            }
        }

        var groups = constraints.FindAll(tunit.Group.IsMemberOf);
        test.Markers.AddRange(groups.Select(group => $"the TUnit ParallelGroup {tunit.Group.Get(group)}"));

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

    /// <summary>TUnit itself ignores a constraint of the user's own type.</summary>
    private bool IsUnknownConstraint(object constraint) =>
        constraint.GetType().Assembly == tunit.Core
        && !tunit.ConstraintKeys.IsMemberOf(constraint)
        && !tunit.Group.IsMemberOf(constraint);

    private static bool IsLimitBy(CustomAttributeData attribute, Type limiter) =>
        attribute.AttributeType.GenericTypeArguments.Contains(limiter);

    private bool IsKeylessNotInParallel(CustomAttributeData attribute) =>
        attribute.AttributeType == tunit.NotInParallelAttribute && attribute.ConstructorArguments.Count == 0;
}
