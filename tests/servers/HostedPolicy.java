import java.util.Map;
import org.apache.kafka.common.errors.PolicyViolationException;
import org.apache.kafka.server.policy.CreateTopicPolicy;

/** Refuses topics as a hosted Kafka does. */
public class HostedPolicy implements CreateTopicPolicy {
    public void validate(RequestMetadata topic) {
        if (Long.parseLong(topic.configs().getOrDefault("max.message.bytes", "0")) > 8 << 20) {
            throw new PolicyViolationException("max.message.bytes must be at most 8388608");
        }
        if (topic.topic().startsWith("reserved")) {
            throw new PolicyViolationException("this name is kept for the host");
        }
    }

    public void configure(Map<String, ?> settings) {}

    public void close() {}
}
