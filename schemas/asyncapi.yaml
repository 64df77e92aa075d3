# Written by generate.py.
asyncapi: 3.0.0
info:
  title: coldroute
  version: 0.1.0
  description: Events in, and routes out. Actions are seen from the daemon.
defaultContentType: application/json
servers:
  mqtt:
    host: localhost:1883
    protocol: mqtt
  kafka:
    host: localhost:9092
    protocol: kafka
channels:
  mqttOrders:
    address: coldroute/{fleet}/orders
    servers:
    - $ref: '#/servers/mqtt'
    messages:
      OrderCreated:
        $ref: '#/components/messages/OrderCreated'
      OrderChanged:
        $ref: '#/components/messages/OrderChanged'
      OrderCancelled:
        $ref: '#/components/messages/OrderCancelled'
      OrderReissued:
        $ref: '#/components/messages/OrderReissued'
      VehicleAdded:
        $ref: '#/components/messages/VehicleAdded'
      RoutePinned:
        $ref: '#/components/messages/RoutePinned'
      PlanFrozen:
        $ref: '#/components/messages/PlanFrozen'
      PlanUnfrozen:
        $ref: '#/components/messages/PlanUnfrozen'
      AlertAcknowledged:
        $ref: '#/components/messages/AlertAcknowledged'
      LinkIssued:
        $ref: '#/components/messages/LinkIssued'
      LinksRevoked:
        $ref: '#/components/messages/LinksRevoked'
    parameters:
      fleet:
        description: The `fleet` of the fleet file.
  mqttPositions:
    address: coldroute/{fleet}/vehicles/{vehicle}/position
    servers:
    - $ref: '#/servers/mqtt'
    messages:
      VehiclePosition:
        $ref: '#/components/messages/VehiclePosition'
    parameters:
      fleet:
        description: The `fleet` of the fleet file.
      vehicle:
        description: A vehicle's id.
  mqttVehicles:
    address: coldroute/{fleet}/vehicles/{vehicle}/events
    servers:
    - $ref: '#/servers/mqtt'
    messages:
      OrderDelivered:
        $ref: '#/components/messages/OrderDelivered'
      OrderFailed:
        $ref: '#/components/messages/OrderFailed'
      VehicleLoading:
        $ref: '#/components/messages/VehicleLoading'
      VehicleDeparted:
        $ref: '#/components/messages/VehicleDeparted'
      VehicleReturned:
        $ref: '#/components/messages/VehicleReturned'
      VehicleUnavailable:
        $ref: '#/components/messages/VehicleUnavailable'
      VehicleAvailable:
        $ref: '#/components/messages/VehicleAvailable'
      VehicleDelayed:
        $ref: '#/components/messages/VehicleDelayed'
      BreakTaken:
        $ref: '#/components/messages/BreakTaken'
      RouteAccepted:
        $ref: '#/components/messages/RouteAccepted'
    parameters:
      fleet:
        description: The `fleet` of the fleet file.
      vehicle:
        description: A vehicle's id.
  mqttRoutes:
    address: coldroute/{fleet}/vehicles/{vehicle}/route
    servers:
    - $ref: '#/servers/mqtt'
    messages:
      RouteMessage:
        $ref: '#/components/messages/RouteMessage'
    parameters:
      fleet:
        description: The `fleet` of the fleet file.
      vehicle:
        description: A vehicle's id.
    description: An empty message withdraws the one before.
  mqttPlans:
    address: coldroute/{fleet}/plan
    servers:
    - $ref: '#/servers/mqtt'
    messages:
      Plan:
        $ref: '#/components/messages/Plan'
    parameters:
      fleet:
        description: The `fleet` of the fleet file.
    description: An empty message withdraws the one before.
  mqttRejected:
    address: coldroute/{fleet}/rejected
    servers:
    - $ref: '#/servers/mqtt'
    messages:
      Refusal:
        $ref: '#/components/messages/Refusal'
    parameters:
      fleet:
        description: The `fleet` of the fleet file.
  mqttLaterPlans:
    address: coldroute/{fleet}/plans/{date}
    servers:
    - $ref: '#/servers/mqtt'
    messages:
      Plan:
        $ref: '#/components/messages/Plan'
    parameters:
      fleet:
        description: The `fleet` of the fleet file.
      date:
        description: A later day.
    description: An empty message withdraws the one before.
  mqttAlerts:
    address: coldroute/{fleet}/alerts
    servers:
    - $ref: '#/servers/mqtt'
    messages:
      AlertMessage:
        $ref: '#/components/messages/AlertMessage'
    parameters:
      fleet:
        description: The `fleet` of the fleet file.
  kafkaOrders:
    address: coldroute.orders
    servers:
    - $ref: '#/servers/kafka'
    messages:
      OrderCreated:
        $ref: '#/components/messages/OrderCreated'
      OrderChanged:
        $ref: '#/components/messages/OrderChanged'
      OrderCancelled:
        $ref: '#/components/messages/OrderCancelled'
      OrderReissued:
        $ref: '#/components/messages/OrderReissued'
      VehicleAdded:
        $ref: '#/components/messages/VehicleAdded'
      RoutePinned:
        $ref: '#/components/messages/RoutePinned'
      PlanFrozen:
        $ref: '#/components/messages/PlanFrozen'
      PlanUnfrozen:
        $ref: '#/components/messages/PlanUnfrozen'
      AlertAcknowledged:
        $ref: '#/components/messages/AlertAcknowledged'
      LinkIssued:
        $ref: '#/components/messages/LinkIssued'
      LinksRevoked:
        $ref: '#/components/messages/LinksRevoked'
  kafkaPositions:
    address: coldroute.positions
    servers:
    - $ref: '#/servers/kafka'
    messages:
      VehiclePosition:
        $ref: '#/components/messages/VehiclePosition'
  kafkaVehicles:
    address: coldroute.vehicles
    servers:
    - $ref: '#/servers/kafka'
    messages:
      OrderDelivered:
        $ref: '#/components/messages/OrderDelivered'
      OrderFailed:
        $ref: '#/components/messages/OrderFailed'
      VehicleLoading:
        $ref: '#/components/messages/VehicleLoading'
      VehicleDeparted:
        $ref: '#/components/messages/VehicleDeparted'
      VehicleReturned:
        $ref: '#/components/messages/VehicleReturned'
      VehicleUnavailable:
        $ref: '#/components/messages/VehicleUnavailable'
      VehicleAvailable:
        $ref: '#/components/messages/VehicleAvailable'
      VehicleDelayed:
        $ref: '#/components/messages/VehicleDelayed'
      BreakTaken:
        $ref: '#/components/messages/BreakTaken'
      RouteAccepted:
        $ref: '#/components/messages/RouteAccepted'
  kafkaRoutes:
    address: coldroute.routes
    servers:
    - $ref: '#/servers/kafka'
    messages:
      RouteMessage:
        $ref: '#/components/messages/RouteMessage'
    description: The key is `{fleet}/{vehicle}`. An empty message withdraws the one before.
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - compact
  kafkaPlans:
    address: coldroute.plans
    servers:
    - $ref: '#/servers/kafka'
    messages:
      Plan:
        $ref: '#/components/messages/Plan'
    description: The key is `{fleet}`. An empty message withdraws the one before.
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - compact
  kafkaRejected:
    address: coldroute.rejected
    servers:
    - $ref: '#/servers/kafka'
    messages:
      Refusal:
        $ref: '#/components/messages/Refusal'
  kafkaAlerts:
    address: coldroute.alerts
    servers:
    - $ref: '#/servers/kafka'
    messages:
      AlertMessage:
        $ref: '#/components/messages/AlertMessage'
operations:
  mqttOrders:
    action: receive
    channel:
      $ref: '#/channels/mqttOrders'
    bindings:
      mqtt:
        qos: 1
  mqttPositions:
    action: receive
    channel:
      $ref: '#/channels/mqttPositions'
    bindings:
      mqtt:
        qos: 1
  mqttVehicles:
    action: receive
    channel:
      $ref: '#/channels/mqttVehicles'
    bindings:
      mqtt:
        qos: 1
  mqttRoutes:
    action: send
    channel:
      $ref: '#/channels/mqttRoutes'
    bindings:
      mqtt:
        qos: 1
        retain: true
  mqttPlans:
    action: send
    channel:
      $ref: '#/channels/mqttPlans'
    bindings:
      mqtt:
        qos: 1
        retain: true
  mqttRejected:
    action: send
    channel:
      $ref: '#/channels/mqttRejected'
    bindings:
      mqtt:
        qos: 1
  mqttLaterPlans:
    action: send
    channel:
      $ref: '#/channels/mqttLaterPlans'
    bindings:
      mqtt:
        qos: 1
        retain: true
  mqttAlerts:
    action: send
    channel:
      $ref: '#/channels/mqttAlerts'
    bindings:
      mqtt:
        qos: 1
  kafkaOrders:
    action: receive
    channel:
      $ref: '#/channels/kafkaOrders'
  kafkaPositions:
    action: receive
    channel:
      $ref: '#/channels/kafkaPositions'
  kafkaVehicles:
    action: receive
    channel:
      $ref: '#/channels/kafkaVehicles'
  kafkaRoutes:
    action: send
    channel:
      $ref: '#/channels/kafkaRoutes'
  kafkaPlans:
    action: send
    channel:
      $ref: '#/channels/kafkaPlans'
  kafkaRejected:
    action: send
    channel:
      $ref: '#/channels/kafkaRejected'
  kafkaAlerts:
    action: send
    channel:
      $ref: '#/channels/kafkaAlerts'
components:
  messages:
    OrderCreated:
      summary: A new order.
      payload:
        $ref: '#/components/schemas/OrderCreated'
    OrderChanged:
      summary: Some fields of an order change.
      payload:
        $ref: '#/components/schemas/OrderChanged'
    OrderCancelled:
      summary: An order is no longer wanted.
      payload:
        $ref: '#/components/schemas/OrderCancelled'
    OrderReissued:
      summary: What a failed, short or unconfirmed order did not get goes out again.
      payload:
        $ref: '#/components/schemas/OrderReissued'
    VehicleAdded:
      summary: A hired van. Any field of a fleet file's vehicle may stand beside these, and differ from `like`.
      payload:
        $ref: '#/components/schemas/VehicleAdded'
    RoutePinned:
      summary: The dispatcher's own sequence for a vehicle, which holds whatever rule it breaks.
      payload:
        $ref: '#/components/schemas/RoutePinned'
    PlanFrozen:
      summary: 'Picking has begun: the orders that are planned stay on their vehicles and trips.'
      payload:
        $ref: '#/components/schemas/PlanFrozen'
    PlanUnfrozen:
      summary: The orders may be moved again.
      payload:
        $ref: '#/components/schemas/PlanUnfrozen'
    AlertAcknowledged:
      summary: Someone has seen to an alert.
      payload:
        $ref: '#/components/schemas/AlertAcknowledged'
    LinkIssued:
      summary: A link opens the driver's page of this vehicle.
      payload:
        $ref: '#/components/schemas/LinkIssued'
    LinksRevoked:
      summary: Every link of this vehicle stops working.
      payload:
        $ref: '#/components/schemas/LinksRevoked'
    VehiclePosition:
      summary: A GPS fix, box temperatures, or both.
      payload:
        $ref: '#/components/schemas/VehiclePosition'
    OrderDelivered:
      summary: A driver confirms a delivery.
      payload:
        $ref: '#/components/schemas/OrderDelivered'
    OrderFailed:
      summary: A driver called, but could not deliver.
      payload:
        $ref: '#/components/schemas/OrderFailed'
    VehicleLoading:
      summary: 'Loading has begun: the next trip''s load is fixed.'
      payload:
        $ref: '#/components/schemas/VehicleLoading'
    VehicleDeparted:
      summary: The vehicle has left the depot.
      payload:
        $ref: '#/components/schemas/VehicleDeparted'
    VehicleReturned:
      summary: The vehicle is back at the depot.
      payload:
        $ref: '#/components/schemas/VehicleReturned'
    VehicleUnavailable:
      summary: The vehicle has broken down, or is taken out of service.
      payload:
        $ref: '#/components/schemas/VehicleUnavailable'
    VehicleAvailable:
      summary: The vehicle is back in service. For one that is not out, it calls off the absences to come.
      payload:
        $ref: '#/components/schemas/VehicleAvailable'
    VehicleDelayed:
      summary: The vehicle is held up.
      payload:
        $ref: '#/components/schemas/VehicleDelayed'
    BreakTaken:
      summary: The driver rests, or has rested. Its `time` is the break's start.
      payload:
        $ref: '#/components/schemas/BreakTaken'
    RouteAccepted:
      summary: The driver has seen a route.
      payload:
        $ref: '#/components/schemas/RouteAccepted'
    RouteMessage:
      summary: A route as its vehicle gets it.
      payload:
        $ref: '#/components/schemas/RouteMessage'
    Plan:
      summary: 'A fleet''s day: what has been driven, and what remains.'
      payload:
        $ref: '#/components/schemas/Plan'
    Refusal:
      summary: Why an event had no effect.
      payload:
        $ref: '#/components/schemas/Refusal'
    AlertMessage:
      summary: An alert as it now stands. It is sent again, under the same id, with each change.
      payload:
        $ref: '#/components/schemas/AlertMessage'
  schemas:
    AlertAcknowledged:
      description: Someone has seen to an alert.
      properties:
        fleet:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        time:
          description: When it happened.
          type: string
        id:
          description: An id takes effect once, however often it is sent.
          maxLength: 200
          type: string
        type:
          const: alert.acknowledged
          type: string
        alert:
          description: Its id.
          maxLength: 200
          type: string
        note:
          anyOf:
          - maxLength: 1000
            type: string
          - type: 'null'
          default: null
      required:
      - fleet
      - time
      - id
      - type
      - alert
      title: AlertAcknowledged
      type: object
    AlertMessage:
      description: An alert as it now stands. It is sent again, under the same id, with each change.
      properties:
        id:
          type: string
        fleet:
          type: string
        date:
          description: The service day that it is about.
          format: date
          type: string
        kind:
          enum:
          - past_limit
          - excursion
          - warming
          - failed
          - short
          - silent
          - unwatched
          - unconfirmed
          - unassigned
          - late
          - at_risk
          - out_of_service
          - undelivered
          type: string
        state:
          enum:
          - open
          - acknowledged
          - closed
          type: string
        vehicle:
          anyOf:
          - type: string
          - type: 'null'
          default: null
        order:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: Where it is about just one.
        orders:
          default: []
          description: All that it is about.
          items:
            type: string
          type: array
        detail:
          type: string
        reason:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: The driver's, for a failed or short delivery.
        zone:
          anyOf:
          - type: string
          - type: 'null'
          default: null
        peak_c:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          description: 'Of an excursion: the reading that lay furthest outside the range.'
        expected:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          default: null
          description: When a warming box will leave its range.
        since:
          format: date-time
          type: string
        acknowledged:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          default: null
        note:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: From the acknowledgement.
        closed:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          default: null
      required:
      - id
      - fleet
      - date
      - kind
      - state
      - detail
      - since
      title: AlertMessage
      type: object
    Break:
      description: A driver's rest.
      properties:
        after:
          anyOf:
          - type: string
          - type: 'null'
          description: The order whose service it follows; null for one at the depot, before the trip.
        starts:
          format: date-time
          type: string
        ends:
          format: date-time
          type: string
      required:
      - after
      - starts
      - ends
      title: Break
      type: object
    BreakTaken:
      description: The driver rests, or has rested. Its `time` is the break's start.
      properties:
        fleet:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        time:
          description: When it happened.
          type: string
        id:
          description: An id takes effect once, however often it is sent.
          maxLength: 200
          type: string
        vehicle:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        type:
          const: break.taken
          type: string
        minutes:
          exclusiveMinimum: 0
          maximum: 1440
          type: number
      required:
      - fleet
      - time
      - id
      - vehicle
      - type
      - minutes
      title: BreakTaken
      type: object
    Cost:
      description: In the fleet's currency.
      properties:
        dispatch:
          default: 0
          type: number
        transport:
          default: 0
          type: number
        refrigeration:
          default: 0
          type: number
        spoilage:
          default: 0
          type: number
        carbon:
          default: 0
          type: number
        lateness:
          default: 0
          type: number
        total:
          default: 0
          type: number
      title: Cost
      type: object
    GeoLocation:
      description: A point on Earth, in WGS 84 degrees.
      properties:
        lat:
          maximum: 90
          minimum: -90
          type: number
        lon:
          maximum: 180
          minimum: -180
          type: number
      required:
      - lat
      - lon
      title: GeoLocation
      type: object
    LinkIssued:
      description: A link opens the driver's page of this vehicle.
      properties:
        fleet:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        time:
          description: When it happened.
          type: string
        id:
          description: An id takes effect once, however often it is sent.
          maxLength: 200
          type: string
        vehicle:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        type:
          const: link.issued
          type: string
        digest:
          description: The SHA-256 of the link's secret.
          pattern: ^[0-9a-f]{64}$
          type: string
        expires:
          type: string
      required:
      - fleet
      - time
      - id
      - vehicle
      - type
      - digest
      - expires
      title: LinkIssued
      type: object
    LinksRevoked:
      description: Every link of this vehicle stops working.
      properties:
        fleet:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        time:
          description: When it happened.
          type: string
        id:
          description: An id takes effect once, however often it is sent.
          maxLength: 200
          type: string
        vehicle:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        type:
          const: links.revoked
          type: string
      required:
      - fleet
      - time
      - id
      - vehicle
      - type
      title: LinksRevoked
      type: object
    MatrixLocation:
      description: A row of the travel matrix, counted from 0.
      properties:
        index:
          minimum: 0
          type: integer
      required:
      - index
      title: MatrixLocation
      type: object
    Order:
      description: Goods of one zone to be delivered at one place, or something to be picked up there.
      properties:
        id:
          description: Any printable text, unique on the order's day.
          maxLength: 200
          type: string
        date:
          anyOf:
          - format: date
            type: string
          - type: 'null'
          default: null
          description: The service day; by default the current one.
        site:
          anyOf:
          - maxLength: 200
            type: string
          - type: 'null'
          default: null
          description: It takes from this site each field that it does not give.
        location:
          anyOf:
          - oneOf:
            - $ref: '#/components/schemas/GeoLocation'
            - $ref: '#/components/schemas/PlaneLocation'
            - $ref: '#/components/schemas/MatrixLocation'
          - type: 'null'
          default: null
          description: Needed, unless it has a site.
        kg:
          maximum: 1000000000.0
          minimum: 0
          type: number
        size:
          anyOf:
          - additionalProperties:
              maximum: 1000000000.0
              minimum: 0
              type: number
            maxProperties: 16
            propertyNames:
              maxLength: 200
            type: object
          - type: 'null'
          default: null
          description: Its amount in each of the fleet's own units, such as pallets.
        pickup_kg:
          default: 0
          description: Empties or returns, taken on there and carried to the trip's end.
          maximum: 1000000000.0
          minimum: 0
          type: number
        pickup_size:
          anyOf:
          - additionalProperties:
              maximum: 1000000000.0
              minimum: 0
              type: number
            maxProperties: 16
            propertyNames:
              maxLength: 200
            type: object
          - type: 'null'
          default: null
        zone:
          anyOf:
          - maxLength: 200
            type: string
          - type: 'null'
          default: null
          description: Needed, unless it only picks up.
        window:
          anyOf:
          - maxItems: 2
            minItems: 2
            items:
            - type: string
            - type: string
            type: array
          - type: 'null'
          default: null
          description: The earliest and the latest start of service.
        windows:
          anyOf:
          - items:
              maxItems: 2
              minItems: 2
              items:
              - type: string
              - type: string
              type: array
            maxItems: 100
            type: array
          - type: 'null'
          default: null
          description: In place of `window`. Service starts in the first that has not closed.
        service_minutes:
          default: 0
          maximum: 1000000000.0
          minimum: 0
          type: number
        setup_minutes:
          anyOf:
          - maximum: 1000000000.0
            minimum: 0
            type: number
          - type: 'null'
          default: null
          description: Added to the service, unless the trip's previous stop has the same location.
        price_per_kg:
          anyOf:
          - maximum: 1000000000.0
            minimum: 0
            type: number
          - type: 'null'
          default: null
          description: Replaces the zone's price.
        priority:
          default: 0
          description: Where not every order fits, the higher is served first.
          maximum: 1000000
          minimum: -1000000
          type: integer
        vehicle:
          anyOf:
          - pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
            type: string
          - type: 'null'
          default: null
          description: 'A dispatcher''s pin: only this vehicle may serve the order.'
        name:
          anyOf:
          - maxLength: 1000
            type: string
          - type: 'null'
          default: null
        address:
          anyOf:
          - maxLength: 1000
            type: string
          - type: 'null'
          default: null
        notes:
          anyOf:
          - maxLength: 1000
            type: string
          - type: 'null'
          default: null
        skills:
          anyOf:
          - items:
              maxLength: 200
              type: string
            type: array
          - type: 'null'
          default: null
          description: It needs a vehicle with all of these.
        ready:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: Its trip does not leave before this time.
        split:
          default: false
          description: Where it fits no one trip, it is delivered in parts.
          type: boolean
        depot:
          anyOf:
          - maxLength: 200
            type: string
          - type: 'null'
          default: null
          description: The only depot that stocks it.
      required:
      - id
      - kg
      title: Order
      type: object
    OrderCancelled:
      description: An order is no longer wanted.
      properties:
        fleet:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        time:
          description: When it happened.
          type: string
        id:
          description: An id takes effect once, however often it is sent.
          maxLength: 200
          type: string
        from_sheet:
          default: false
          description: It comes from a master list that is sent again and again, and so undoes nothing that others
            did.
          type: boolean
        type:
          const: order.cancelled
          type: string
        order:
          $ref: '#/components/schemas/OrderReference'
      required:
      - fleet
      - time
      - id
      - type
      - order
      title: OrderCancelled
      type: object
    OrderChange:
      description: The fields that change. `null` clears one that an order need not have.
      properties:
        id:
          maxLength: 200
          type: string
        date:
          anyOf:
          - format: date
            type: string
          - type: 'null'
          default: null
        location:
          anyOf:
          - oneOf:
            - $ref: '#/components/schemas/GeoLocation'
            - $ref: '#/components/schemas/PlaneLocation'
            - $ref: '#/components/schemas/MatrixLocation'
          - type: 'null'
          default: null
        kg:
          anyOf:
          - maximum: 1000000000.0
            minimum: 0
            type: number
          - type: 'null'
          default: null
        zone:
          anyOf:
          - maxLength: 200
            type: string
          - type: 'null'
          default: null
        window:
          anyOf:
          - maxItems: 2
            minItems: 2
            items:
            - type: string
            - type: string
            type: array
          - type: 'null'
          default: null
        service_minutes:
          anyOf:
          - maximum: 1000000000.0
            minimum: 0
            type: number
          - type: 'null'
          default: null
        price_per_kg:
          anyOf:
          - maximum: 1000000000.0
            minimum: 0
            type: number
          - type: 'null'
          default: null
        priority:
          anyOf:
          - maximum: 1000000
            minimum: -1000000
            type: integer
          - type: 'null'
          default: null
        vehicle:
          anyOf:
          - pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
            type: string
          - type: 'null'
          default: null
        name:
          anyOf:
          - maxLength: 1000
            type: string
          - type: 'null'
          default: null
        site:
          anyOf:
          - maxLength: 200
            type: string
          - type: 'null'
          default: null
        address:
          anyOf:
          - maxLength: 1000
            type: string
          - type: 'null'
          default: null
        notes:
          anyOf:
          - maxLength: 1000
            type: string
          - type: 'null'
          default: null
        windows:
          anyOf:
          - items:
              maxItems: 2
              minItems: 2
              items:
              - type: string
              - type: string
              type: array
            maxItems: 100
            type: array
          - type: 'null'
          default: null
        setup_minutes:
          anyOf:
          - maximum: 1000000000.0
            minimum: 0
            type: number
          - type: 'null'
          default: null
        size:
          anyOf:
          - additionalProperties:
              maximum: 1000000000.0
              minimum: 0
              type: number
            maxProperties: 16
            propertyNames:
              maxLength: 200
            type: object
          - type: 'null'
          default: null
        pickup_kg:
          anyOf:
          - maximum: 1000000000.0
            minimum: 0
            type: number
          - type: 'null'
          default: null
        pickup_size:
          anyOf:
          - additionalProperties:
              maximum: 1000000000.0
              minimum: 0
              type: number
            maxProperties: 16
            propertyNames:
              maxLength: 200
            type: object
          - type: 'null'
          default: null
        skills:
          anyOf:
          - items:
              maxLength: 200
              type: string
            type: array
          - type: 'null'
          default: null
        ready:
          anyOf:
          - type: string
          - type: 'null'
          default: null
        split:
          anyOf:
          - type: boolean
          - type: 'null'
          default: null
        depot:
          anyOf:
          - maxLength: 200
            type: string
          - type: 'null'
          default: null
      required:
      - id
      title: OrderChange
      type: object
    OrderChanged:
      description: Some fields of an order change.
      properties:
        fleet:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        time:
          description: When it happened.
          type: string
        id:
          description: An id takes effect once, however often it is sent.
          maxLength: 200
          type: string
        from_sheet:
          default: false
          description: It comes from a master list that is sent again and again, and so undoes nothing that others
            did.
          type: boolean
        type:
          const: order.changed
          type: string
        order:
          $ref: '#/components/schemas/OrderChange'
      required:
      - fleet
      - time
      - id
      - type
      - order
      title: OrderChanged
      type: object
    OrderCreated:
      description: A new order.
      properties:
        fleet:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        time:
          description: When it happened.
          type: string
        id:
          description: An id takes effect once, however often it is sent.
          maxLength: 200
          type: string
        from_sheet:
          default: false
          description: It comes from a master list that is sent again and again, and so undoes nothing that others
            did.
          type: boolean
        type:
          const: order.created
          type: string
        order:
          $ref: '#/components/schemas/Order'
      required:
      - fleet
      - time
      - id
      - type
      - order
      title: OrderCreated
      type: object
    OrderDelivered:
      description: A driver confirms a delivery.
      properties:
        fleet:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        time:
          description: When it happened.
          type: string
        id:
          description: An id takes effect once, however often it is sent.
          maxLength: 200
          type: string
        vehicle:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        type:
          const: order.delivered
          type: string
        order:
          $ref: '#/components/schemas/OrderReference'
        kg:
          anyOf:
          - maximum: 1000000000.0
            minimum: 0
            type: number
          - type: 'null'
          default: null
          description: What was handed over, where it differs from the order.
        reason:
          anyOf:
          - maxLength: 1000
            type: string
          - type: 'null'
          default: null
          description: Why it is short.
      required:
      - fleet
      - time
      - id
      - vehicle
      - type
      - order
      title: OrderDelivered
      type: object
    OrderFailed:
      description: A driver called, but could not deliver.
      properties:
        fleet:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        time:
          description: When it happened.
          type: string
        id:
          description: An id takes effect once, however often it is sent.
          maxLength: 200
          type: string
        vehicle:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        type:
          const: order.failed
          type: string
        order:
          $ref: '#/components/schemas/OrderReference'
        reason:
          anyOf:
          - maxLength: 1000
            type: string
          - type: 'null'
          default: null
      required:
      - fleet
      - time
      - id
      - vehicle
      - type
      - order
      title: OrderFailed
      type: object
    OrderReference:
      description: Names an order.
      properties:
        id:
          maxLength: 200
          type: string
        date:
          anyOf:
          - format: date
            type: string
          - type: 'null'
          default: null
      required:
      - id
      title: OrderReference
      type: object
    OrderReissued:
      description: What a failed, short or unconfirmed order did not get goes out again.
      properties:
        fleet:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        time:
          description: When it happened.
          type: string
        id:
          description: An id takes effect once, however often it is sent.
          maxLength: 200
          type: string
        type:
          const: order.reissued
          type: string
        order:
          $ref: '#/components/schemas/OrderChange'
          description: Its id, and any fields that differ this time.
        'on':
          anyOf:
          - format: date
            type: string
          - type: 'null'
          default: null
          description: The day on which it goes out; by default the current one.
      required:
      - fleet
      - time
      - id
      - type
      - order
      title: OrderReissued
      type: object
    Plan:
      description: 'A fleet''s day: what has been driven, and what remains.'
      properties:
        fleet:
          type: string
        date:
          format: date
          type: string
        revision:
          type: integer
        currency:
          anyOf:
          - type: string
          - type: 'null'
          default: null
        distance_km:
          type: number
        fuel_l:
          type: number
        co2_kg:
          type: number
        cost:
          $ref: '#/components/schemas/Cost'
        routes:
          items:
            $ref: '#/components/schemas/Route'
          type: array
        unassigned:
          items:
            $ref: '#/components/schemas/Unassigned'
          type: array
        warnings:
          default: []
          description: What a reader should know about the plan, such as a road server being down.
          items:
            type: string
          type: array
        on_time_share:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          description: With learnt times, the share of its windows that it is expected to keep.
      required:
      - fleet
      - date
      - revision
      - distance_km
      - fuel_l
      - co2_kg
      - cost
      - routes
      - unassigned
      title: Plan
      type: object
    PlanFrozen:
      description: 'Picking has begun: the orders that are planned stay on their vehicles and trips.'
      properties:
        fleet:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        time:
          description: When it happened.
          type: string
        id:
          description: An id takes effect once, however often it is sent.
          maxLength: 200
          type: string
        date:
          format: date
          type: string
        vehicles:
          anyOf:
          - items:
              pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
              type: string
            maxItems: 10000
            type: array
          - type: 'null'
          default: null
          description: By default all.
        type:
          const: plan.frozen
          type: string
      required:
      - fleet
      - time
      - id
      - date
      - type
      title: PlanFrozen
      type: object
    PlanUnfrozen:
      description: The orders may be moved again.
      properties:
        fleet:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        time:
          description: When it happened.
          type: string
        id:
          description: An id takes effect once, however often it is sent.
          maxLength: 200
          type: string
        date:
          format: date
          type: string
        vehicles:
          anyOf:
          - items:
              pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
              type: string
            maxItems: 10000
            type: array
          - type: 'null'
          default: null
          description: By default all.
        type:
          const: plan.unfrozen
          type: string
      required:
      - fleet
      - time
      - id
      - date
      - type
      title: PlanUnfrozen
      type: object
    PlaneLocation:
      description: A point on a plane.
      properties:
        x_km:
          maximum: 10000000.0
          minimum: -10000000.0
          type: number
        y_km:
          maximum: 10000000.0
          minimum: -10000000.0
          type: number
      required:
      - x_km
      - y_km
      title: PlaneLocation
      type: object
    Refusal:
      description: Why an event had no effect.
      properties:
        event:
          anyOf:
          - type: string
          - type: 'null'
          description: The event's id, where it could be read.
        reason:
          description: A code.
          type: string
        detail:
          description: A sentence.
          type: string
      required:
      - event
      - reason
      - detail
      title: Refusal
      type: object
    Route:
      description: One vehicle's day.
      properties:
        vehicle:
          type: string
        trips:
          items:
            $ref: '#/components/schemas/Trip'
          type: array
        pinned:
          default: false
          description: 'In a plan: its sequence is the dispatcher''s.'
          type: boolean
        frozen:
          default: false
          description: 'In a plan: it is being picked, so its orders stay on their trips.'
          type: boolean
      required:
      - vehicle
      - trips
      title: Route
      type: object
    RouteAccepted:
      description: The driver has seen a route.
      properties:
        fleet:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        time:
          description: When it happened.
          type: string
        id:
          description: An id takes effect once, however often it is sent.
          maxLength: 200
          type: string
        vehicle:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        type:
          const: route.accepted
          type: string
        revision:
          exclusiveMaximum: 9223372036854775808
          minimum: 0
          type: integer
      required:
      - fleet
      - time
      - id
      - vehicle
      - type
      - revision
      title: RouteAccepted
      type: object
    RouteMessage:
      description: A route as its vehicle gets it.
      properties:
        vehicle:
          type: string
        trips:
          items:
            $ref: '#/components/schemas/Trip'
          type: array
        pinned:
          default: false
          description: 'In a plan: its sequence is the dispatcher''s.'
          type: boolean
        frozen:
          default: false
          description: 'In a plan: it is being picked, so its orders stay on their trips.'
          type: boolean
        fleet:
          type: string
        date:
          format: date
          type: string
        issued:
          format: date-time
          type: string
        change:
          enum:
          - stops
          - times
          type: string
        revision:
          description: Only ever rises. A vehicle ignores a route with a lower one than it has seen.
          type: integer
        why:
          default: ''
          description: What caused this revision.
          type: string
      required:
      - vehicle
      - trips
      - fleet
      - date
      - issued
      - change
      - revision
      title: RouteMessage
      type: object
    RoutePinned:
      description: The dispatcher's own sequence for a vehicle, which holds whatever rule it breaks.
      properties:
        fleet:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        time:
          description: When it happened.
          type: string
        id:
          description: An id takes effect once, however often it is sent.
          maxLength: 200
          type: string
        vehicle:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        type:
          const: route.pinned
          type: string
        orders:
          description: None at all frees the route.
          items:
            maxLength: 200
            type: string
          maxItems: 100000
          type: array
        date:
          anyOf:
          - format: date
            type: string
          - type: 'null'
          default: null
        reloads_before:
          anyOf:
          - items:
              maxLength: 200
              type: string
            type: array
          - type: 'null'
          default: null
          description: The orders that begin a trip. By default one begins where the next order does not fit.
      required:
      - fleet
      - time
      - id
      - vehicle
      - type
      - orders
      title: RoutePinned
      type: object
    Stop:
      description: One delivery or pickup.
      properties:
        order:
          type: string
        date:
          anyOf:
          - format: date
            type: string
          - type: 'null'
          default: null
          description: The order's day, where it was carried over from an earlier one.
        name:
          anyOf:
          - type: string
          - type: 'null'
          default: null
        zone:
          type: string
        kg:
          type: number
        location:
          oneOf:
          - $ref: '#/components/schemas/GeoLocation'
          - $ref: '#/components/schemas/PlaneLocation'
          - $ref: '#/components/schemas/MatrixLocation'
        arrives:
          format: date-time
          type: string
        starts:
          description: The start of service, after any wait for the window.
          format: date-time
          type: string
        leaves:
          format: date-time
          type: string
        locked:
          default: false
          description: 'Done, being served or being driven to: no re-plan moves it.'
          type: boolean
        status:
          default: planned
          description: '`unconfirmed`: the truck is past it, and may or may not have made it.'
          enum:
          - planned
          - driving
          - serving
          - delivered
          - failed
          - unconfirmed
          type: string
        late_minutes:
          default: 0
          type: number
        service_minutes:
          default: 0
          type: number
        hold:
          default: false
          description: 'Stay until `leaves`, even when the delivery is done: new orders may still come.'
          type: boolean
        address:
          anyOf:
          - type: string
          - type: 'null'
          default: null
        notes:
          anyOf:
          - type: string
          - type: 'null'
          default: null
        size:
          additionalProperties:
            type: number
          default: {}
          type: object
        pickup_kg:
          default: 0
          type: number
        pickup_size:
          additionalProperties:
            type: number
          default: {}
          type: object
        window:
          anyOf:
          - maxItems: 2
            minItems: 2
            items:
            - format: date-time
              type: string
            - format: date-time
              type: string
            type: array
          - type: 'null'
          default: null
          description: The one in which it is served or, if it is late, the last.
        setup_minutes:
          default: 0
          description: Spent here beside `service_minutes`.
          type: number
        late_risk:
          default: 0
          description: With learnt times, the chance that it misses its window.
          type: number
        warning:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: For the driver, where the goods are past their zone's limit.
      required:
      - order
      - zone
      - kg
      - location
      - arrives
      - starts
      - leaves
      title: Stop
      type: object
    Trip:
      description: From a depot to the same depot or, at the end of the day, to where the vehicle ends.
      properties:
        departs:
          format: date-time
          type: string
        returns:
          format: date-time
          type: string
        load_kg:
          additionalProperties:
            type: number
          description: What it leaves with, by zone.
          type: object
        stops:
          items:
            $ref: '#/components/schemas/Stop'
          type: array
        breaks:
          default: []
          items:
            $ref: '#/components/schemas/Break'
          type: array
        depot:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: The id of the depot that it leaves from.
        starts_at:
          anyOf:
          - oneOf:
            - $ref: '#/components/schemas/GeoLocation'
            - $ref: '#/components/schemas/PlaneLocation'
            - $ref: '#/components/schemas/MatrixLocation'
          - type: 'null'
          default: null
        ends_at:
          anyOf:
          - oneOf:
            - $ref: '#/components/schemas/GeoLocation'
            - $ref: '#/components/schemas/PlaneLocation'
            - $ref: '#/components/schemas/MatrixLocation'
          - type: 'null'
          default: null
        waits:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: Why it is held at the depot.
      required:
      - departs
      - returns
      - load_kg
      - stops
      title: Trip
      type: object
    Unassigned:
      description: An order that no vehicle serves.
      properties:
        order:
          type: string
        date:
          anyOf:
          - format: date
            type: string
          - type: 'null'
          default: null
          description: The order's day, where it was carried over from an earlier one.
        reason:
          description: A code.
          type: string
        detail:
          description: A sentence.
          type: string
        kg:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          description: Of an order that is delivered in parts, the rest that is not.
      required:
      - order
      - reason
      - detail
      title: Unassigned
      type: object
    VehicleAdded:
      additionalProperties: true
      description: A hired van. Any field of a fleet file's vehicle may stand beside these, and differ from `like`.
      properties:
        fleet:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        time:
          description: When it happened.
          type: string
        id:
          description: An id takes effect once, however often it is sent.
          maxLength: 200
          type: string
        vehicle:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        type:
          const: vehicle.added
          type: string
        like:
          description: A vehicle of the fleet file.
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        from:
          anyOf:
          - format: date
            type: string
          - type: 'null'
          default: null
          description: Its first day; by default today.
        until:
          anyOf:
          - format: date
            type: string
          - type: 'null'
          default: null
          description: Its last day; by default its first.
      required:
      - fleet
      - time
      - id
      - vehicle
      - type
      - like
      title: VehicleAdded
      type: object
    VehicleAvailable:
      description: The vehicle is back in service. For one that is not out, it calls off the absences to come.
      properties:
        fleet:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        time:
          description: When it happened.
          type: string
        id:
          description: An id takes effect once, however often it is sent.
          maxLength: 200
          type: string
        vehicle:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        type:
          const: vehicle.available
          type: string
      required:
      - fleet
      - time
      - id
      - vehicle
      - type
      title: VehicleAvailable
      type: object
    VehicleDelayed:
      description: The vehicle is held up.
      properties:
        fleet:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        time:
          description: When it happened.
          type: string
        id:
          description: An id takes effect once, however often it is sent.
          maxLength: 200
          type: string
        vehicle:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        type:
          const: vehicle.delayed
          type: string
        minutes:
          maximum: 10080
          minimum: 0
          type: number
      required:
      - fleet
      - time
      - id
      - vehicle
      - type
      - minutes
      title: VehicleDelayed
      type: object
    VehicleDeparted:
      description: The vehicle has left the depot.
      properties:
        fleet:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        time:
          description: When it happened.
          type: string
        id:
          description: An id takes effect once, however often it is sent.
          maxLength: 200
          type: string
        vehicle:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        type:
          const: vehicle.departed
          type: string
        load_kg:
          anyOf:
          - additionalProperties:
              maximum: 1000000000.0
              minimum: 0
              type: number
            propertyNames:
              maxLength: 200
            type: object
          - type: 'null'
          default: null
          description: What was really loaded, by zone.
      required:
      - fleet
      - time
      - id
      - vehicle
      - type
      title: VehicleDeparted
      type: object
    VehicleLoading:
      description: 'Loading has begun: the next trip''s load is fixed.'
      properties:
        fleet:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        time:
          description: When it happened.
          type: string
        id:
          description: An id takes effect once, however often it is sent.
          maxLength: 200
          type: string
        vehicle:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        type:
          const: vehicle.loading
          type: string
        load_kg:
          anyOf:
          - additionalProperties:
              maximum: 1000000000.0
              minimum: 0
              type: number
            propertyNames:
              maxLength: 200
            type: object
          - type: 'null'
          default: null
          description: What is really loaded, by zone.
      required:
      - fleet
      - time
      - id
      - vehicle
      - type
      title: VehicleLoading
      type: object
    VehiclePosition:
      description: A GPS fix, box temperatures, or both.
      properties:
        fleet:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        time:
          description: When it happened.
          type: string
        type:
          const: vehicle.position
          type: string
        id:
          anyOf:
          - maxLength: 200
            type: string
          - type: 'null'
          default: null
        vehicle:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        location:
          anyOf:
          - oneOf:
            - $ref: '#/components/schemas/GeoLocation'
            - $ref: '#/components/schemas/PlaneLocation'
            - $ref: '#/components/schemas/MatrixLocation'
          - type: 'null'
          default: null
        speed_kmh:
          anyOf:
          - maximum: 1000000000.0
            minimum: 0
            type: number
          - type: 'null'
          default: null
        heading:
          anyOf:
          - maximum: 360
            minimum: 0
            type: number
          - type: 'null'
          default: null
          description: Degrees clockwise from north.
        temperatures_c:
          anyOf:
          - additionalProperties:
              maximum: 100
              minimum: -100
              type: number
            propertyNames:
              maxLength: 200
            type: object
          - type: 'null'
          default: null
          description: The box's temperature, by zone.
      required:
      - fleet
      - time
      - type
      - vehicle
      title: VehiclePosition
      type: object
    VehicleReturned:
      description: The vehicle is back at the depot.
      properties:
        fleet:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        time:
          description: When it happened.
          type: string
        id:
          description: An id takes effect once, however often it is sent.
          maxLength: 200
          type: string
        vehicle:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        type:
          const: vehicle.returned
          type: string
      required:
      - fleet
      - time
      - id
      - vehicle
      - type
      title: VehicleReturned
      type: object
    VehicleUnavailable:
      description: The vehicle has broken down, or is taken out of service.
      properties:
        fleet:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        time:
          description: When it happened.
          type: string
        id:
          description: An id takes effect once, however often it is sent.
          maxLength: 200
          type: string
        vehicle:
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
          type: string
        type:
          const: vehicle.unavailable
          type: string
        from:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: By default at once.
        until:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: It is back then by itself; a date is its last day out. By default it stays out.
      required:
      - fleet
      - time
      - id
      - vehicle
      - type
      title: VehicleUnavailable
      type: object
