import java.util.List;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.metadata.authorizer.StandardAuthorizer;
import org.apache.kafka.server.authorizer.Action;
import org.apache.kafka.server.authorizer.AuthorizableRequestContext;
import org.apache.kafka.server.authorizer.AuthorizationResult;

/** Allows all, except writing to a topic named "barred" and reading the settings of a "secretive" one. */
public class HostedAuthorizer extends StandardAuthorizer {
    @Override
    public List<AuthorizationResult> authorize(AuthorizableRequestContext context, List<Action> actions) {
        return actions.stream()
                .map(action -> isDenied(action) ? AuthorizationResult.DENIED : AuthorizationResult.ALLOWED)
                .toList();
    }

    private static boolean isDenied(Action action) {
        String name = action.resourcePattern().name();
        return action.operation() == AclOperation.WRITE && name.startsWith("barred")
                || action.operation() == AclOperation.DESCRIBE_CONFIGS && name.startsWith("secretive");
    }
}
